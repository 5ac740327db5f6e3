// The parts of tags.hpp that are the same for every format.
#include <taglib/tdebuglistener.h>
#include <taglib/tstring.h>

#include <algorithm>

#include "media/bytes.hpp"
#include "media/metadata/tags.hpp"

namespace echoform::media {
namespace {

/// Where ffmpeg's key is not just TagLib's name in lower case.
constexpr std::array<std::pair<std::string_view, std::string_view>, 3> ffmpeg_keys{
    {{"TRACKNUMBER", "track"}, {"DISCNUMBER", "disc"}, {"ALBUMARTIST", "album_artist"}}};

bool outdated_by_processing(const std::string& name) {
  const auto starts = {"REPLAYGAIN_", "R128_", "COMMENT:ITUN", "ITUN"};
  const auto whole = {"LENGTH", "DURATION", "ENCODER", "ENCODING", "MAJOR_BRAND", "MINOR_VERSION", "COMPATIBLE_BRANDS"};
  return std::any_of(starts.begin(), starts.end(), [&](const char* start) { return name.starts_with(start); }) ||
         std::find(whole.begin(), whole.end(), name) != whole.end();
}

/// TagLib would print its doubts on the terminal.
const struct SilentTagLib : TagLib::DebugListener {
  SilentTagLib() { TagLib::setDebugListener(this); }
  void printMessage(const TagLib::String& /*message*/) override {}
} silent_taglib;

}  // namespace

bool is_basic_tag(const std::string& name) {
  return std::any_of(basic_tags.begin(), basic_tags.end(), [&](const BasicTag& tag) { return name == tag.name; });
}

std::string as_utf8(std::string_view bytes) {
  const std::string text(bytes.substr(0, bytes.find('\0')));
  const bool valid = !TagLib::String(text, TagLib::String::UTF8).isEmpty();
  return valid ? text : TagLib::String(text, TagLib::String::Latin1).to8Bit(true);
}

void add_field(Tags& tags, const std::string& name, std::string_view value) {
  const std::string text = as_utf8(value);
  if (text.empty() || outdated_by_processing(name)) return;
  std::vector<std::string>& values = tags.fields[name];
  if (std::find(values.begin(), values.end(), text) == values.end()) values.push_back(text);
}

std::string field_name_of_ffmpeg(const std::string& key) {
  for (const auto& [name, special_key] : ffmpeg_keys) {
    if (in_lower_case(key) == special_key) return std::string(name);
  }
  return in_upper_case(key);
}

std::string ffmpeg_key_of(const std::string& field_name) {
  for (const auto& [name, special_key] : ffmpeg_keys) {
    if (field_name == name) return std::string(special_key);
  }
  return in_lower_case(field_name);
}

std::optional<Tagged> tagged_as(int format) {
  switch (format & SF_FORMAT_TYPEMASK) {
    case SF_FORMAT_MPEG: return Tagged::mpeg;
    case SF_FORMAT_FLAC: return Tagged::flac;
    case SF_FORMAT_OGG: return (format & SF_FORMAT_SUBMASK) == SF_FORMAT_OPUS ? Tagged::opus : Tagged::vorbis;
    default: return std::nullopt;
  }
}

std::vector<Marker> as_chapters(std::vector<Marker> markers, int64_t frames) {
  std::stable_sort(markers.begin(), markers.end(), [](const Marker& a, const Marker& b) { return a.start < b.start; });
  for (size_t k = 0; k < markers.size(); ++k) {
    const int64_t end = k + 1 < markers.size() ? markers[k + 1].start : frames;
    if (markers[k].length == 0) markers[k].length = std::max<int64_t>(end - markers[k].start, 0);
  }
  return markers;
}

}  // namespace echoform::media
