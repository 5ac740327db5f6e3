#include "media/ffmpeg/contents.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <nlohmann/json.hpp>
#include <stdexcept>

#include "media/child.hpp"
#include "media/metadata/tags.hpp"

namespace echoform::media {
namespace {

using Json = nlohmann::json;

/// A part of ffprobe's answer, in which anything may be missing, and most numbers are text.
class Section {
 public:
  explicit Section(Json json) : json_(std::move(json)) {}

  [[nodiscard]] Section operator[](const std::string& key) const {
    return Section(json_.contains(key) ? json_[key] : Json());
  }
  [[nodiscard]] std::vector<Section> list(const std::string& key) const {
    std::vector<Section> items;
    const Section found = (*this)[key];
    for (const Json& item : found.json_) items.emplace_back(item);
    return items;
  }
  [[nodiscard]] std::vector<std::string> keys() const {
    std::vector<std::string> names;
    for (const auto& item : json_.items()) names.push_back(item.key());
    return names;
  }
  [[nodiscard]] std::string text(const std::string& key) const {
    if (!json_.contains(key)) return "";
    return json_[key].is_string() ? json_[key].get<std::string>() : json_[key].dump();
  }
  /// 0 if there is none.
  [[nodiscard]] double number(const std::string& key) const {
    constexpr double largest = 1e9;
    const std::string digits = text(key);
    double value = 0;
    std::from_chars(digits.data(), digits.data() + digits.size(), value);
    return std::abs(value) < largest ? value : 0;
  }
  [[nodiscard]] int integer(const std::string& key) const { return static_cast<int>(number(key)); }

 private:
  Json json_;
};

Section ask_ffprobe(int file, std::initializer_list<std::string> questions, const StopCheck& stopping) {
  Command command("ffprobe");
  command.add({"-of", "json"});
  command.add(questions);
  command.add_input(command.lend(file));
  Child child(command, Child::Pipe::from_child);
  const Json answer = Json::parse(child.read_all(stopping), nullptr, false);
  if (!child.finish(stopping) || answer.is_discarded())
    throw std::runtime_error(child.reason() + "; it is damaged, or not a sound or video file");
  return Section(answer);
}

/// In words for a warning.
void add_picture_traits(const Section& stream, std::set<std::string>& traits) {
  for (const Section& data : stream.list("side_data_list")) {
    const std::string type = data.text("side_data_type");
    if (type == "Display Matrix" && data.number("rotation") != 0) traits.insert("the picture's rotation");
    if (type == "Spherical Mapping") traits.insert("the 360° projection");
    if (type == "Stereo 3D" && data.text("type") != "2D") traits.insert("the 3D layout");
    if (type == "DOVI configuration record") traits.insert("the Dolby Vision record");
    if (type == "Mastering display metadata") traits.insert("the HDR mastering data");
  }
}

Stream::Kind stream_kind(const Section& stream) {
  const std::string type = stream.text("codec_type");
  if (type == "attachment") return Stream::Kind::attachment;
  if (stream.text("codec_tag_string") == "gpmd") return Stream::Kind::telemetry;
  if (stream.text("codec_name").empty()) return Stream::Kind::other;
  if (type == "audio" && stream.integer("channels") > 0) return Stream::Kind::sound;
  if (type == "video")
    return stream["disposition"].integer("attached_pic") == 1 ? Stream::Kind::cover : Stream::Kind::video;
  return type == "subtitle" ? Stream::Kind::subtitles : Stream::Kind::other;
}

int stream_encoding(const Section& stream) {
  const std::string samples = stream.text("sample_fmt");
  if (samples.starts_with("s16") || samples.starts_with("u8")) return SF_FORMAT_PCM_16;
  if (samples.starts_with("s32"))
    return stream.integer("bits_per_raw_sample") > 24 ? SF_FORMAT_PCM_32 : SF_FORMAT_PCM_24;
  return SF_FORMAT_FLOAT;
}

Stream parse_stream(const Section& stream, const Section& format, double origin_s) {
  std::vector<std::string> flags;
  const Section disposition = stream["disposition"];
  for (const std::string& name : disposition.keys()) {
    if (disposition.integer(name) == 1) flags.push_back(name);
  }
  Stream found{stream.integer("index"), stream_kind(stream), stream.text("codec_name"),
               flags.empty() ? "0" : fmt::format("{}", fmt::join(flags, "+"))};
  found.shape = {stream.integer("sample_rate"), stream.integer("channels")};
  const std::string layout = stream.text("channel_layout");
  if (found.shape.channels > 2 && layout != "unknown" && layout.find(' ') == std::string::npos) found.layout = layout;
  found.encoding = stream_encoding(stream);
  // Rounded down, so that the decoder adds silence and never cuts sound.
  const double start_s = std::max(stream.number("start_time") - origin_s, 0.0);
  found.start_ms = static_cast<int64_t>(1000 * start_s + 1e-6);
  const double length_s =
      stream.number("duration") > 0 ? stream.number("duration") : format.number("duration") - start_s;
  if (length_s > 0) found.length_s = length_s;
  return found;
}

/// QuickTime's time code and chapter names are tracks too, but ffmpeg writes those anew.
bool is_rewritten(const Section& stream) {
  const std::string tag = stream.text("codec_tag_string");
  return stream.text("codec_type") == "data" && (tag == "tmcd" || tag == "text");
}

void add_probed_tags(const Section& section, Tags& tags) {
  const Section found = section["tags"];
  for (const std::string& key : found.keys()) add_field(tags, field_name_of_ffmpeg(key), found.text(key));
}

void add_chapters(const Section& all, int rate, Description& description) {
  for (const Section& chapter : all.list("chapters")) {
    const int64_t start = std::llround(std::max(chapter.number("start_time"), 0.0) * rate);
    const int64_t length = std::max<int64_t>(std::llround(chapter.number("end_time") * rate) - start, 0);
    description.markers.push_back({start, length, as_utf8(chapter["tags"].text("title")), ""});
  }
}

void add_cover(const Contents& contents, const Stream& cover, const StopCheck& stopping, Description& description) {
  constexpr int front_cover = 3;
  Command command("ffmpeg");
  command.add_input(command.lend(contents.file.get()));
  command.add({"-map", fmt::format("0:{}", cover.index), "-c", "copy", "-frames", "1", "-f", "image2pipe", "pipe:1"});
  Child child(command, Child::Pipe::from_child);
  std::string bytes = child.read_all(stopping);
  const std::string mime = "image/" + (cover.codec == "mjpeg" ? "jpeg" : cover.codec);
  if (child.finish(stopping) && !bytes.empty()) {
    description.tags.pictures.push_back({front_cover, mime, "", std::move(bytes)});
  } else {
    description.unreadable.emplace_back("a cover picture");
  }
}

}  // namespace

std::vector<Stream> Contents::of_kind(Stream::Kind kind) const {
  std::vector<Stream> found = streams;
  std::erase_if(found, [kind](const Stream& stream) { return stream.kind != kind; });
  return found;
}

bool Contents::has_timeline() const {
  return !of_kind(Stream::Kind::video).empty() || !of_kind(Stream::Kind::subtitles).empty() ||
         of_kind(Stream::Kind::sound).size() > 1;
}

std::set<std::string> picture_traits_of(int file, const StopCheck& stopping) {
  std::set<std::string> traits;
  for (const Section& stream : ask_ffprobe(file, {"-select_streams", "V", "-show_streams"}, stopping).list("streams"))
    add_picture_traits(stream, traits);
  return traits;
}

bool starts_with_hidden_picture(int file, const StopCheck& stopping) {
  const auto packets =
      ask_ffprobe(file, {"-select_streams", "V", "-show_packets", "-read_intervals", "%+#1"}, stopping).list("packets");
  return !packets.empty() && packets[0].text("flags").find('D') != std::string::npos;
}

void probe(Descriptor file, const StopCheck& stopping, Description& description) {
  const Section all =
      ask_ffprobe(file.get(), {"-show_format", "-show_streams", "-show_chapters", "-show_library_versions"}, stopping);
  const auto contents = std::make_shared<Contents>();
  const Section format = all["format"];
  contents->file = std::move(file);
  contents->format = format.text("format_name");
  if (contents->format == "hls" || contents->format == "concat" || contents->format == "dash")
    throw std::runtime_error("it is a playlist; give the files that it lists");
  // Given exactly the start, ffmpeg would move each stream that it takes to 0 by itself, and so out of sync.
  constexpr double a_moment_s = 1e-6;
  if (contents->format.starts_with("mpeg")) contents->clock_origin_s = format.number("start_time") - a_moment_s;
  for (const Section& library : all.list("library_versions")) {
    if (library.text("name") == "libavformat") contents->major_version = library.integer("major");
  }
  for (const std::string& key : format["tags"].keys())
    contents->has_maker_tags = contents->has_maker_tags || key.starts_with("com.");
  add_probed_tags(format, description.tags);
  for (const Section& stream : all.list("streams")) {
    if (is_rewritten(stream)) continue;
    const Stream& added = contents->streams.emplace_back(parse_stream(stream, format, contents->clock_origin_s));
    if (added.kind == Stream::Kind::sound && contents->format == "ogg") add_probed_tags(stream, description.tags);
    if (added.kind == Stream::Kind::video) add_picture_traits(stream, contents->picture_traits);
    if (added.kind == Stream::Kind::cover) add_cover(*contents, added, stopping, description);
    if (added.kind == Stream::Kind::other)
      description.unreadable.push_back(fmt::format("track {} ({})", added.index + 1, stream.text("codec_type")));
  }
  const auto tracks = contents->of_kind(Stream::Kind::sound);
  if (tracks.empty()) throw std::runtime_error("it has no sound track");
  add_chapters(all, tracks[0].shape.rate, description);
  description.contents = contents;
}

}  // namespace echoform::media
