#include "media/metadata/left_out.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "media/ffmpeg/encoder.hpp"
#include "media/metadata/chunk_metadata.hpp"
#include "media/metadata/tags.hpp"

namespace echoform::media {
namespace {

using Names = std::vector<std::string>;

void add_name(Names& names, const std::string& name) {
  if (std::find(names.begin(), names.end(), name) == names.end()) names.push_back(name);
}

void add_tags_left_out(const Tags& tags, const Capacity& holds, Names& names) {
  Names fields;
  for (const auto& [name, values] : tags.fields) {
    const bool fits =
        holds.fields == Capacity::Fields::all || (holds.fields == Capacity::Fields::basic && is_basic_tag(name));
    if (!fits) fields.push_back(in_lower_case(name));
  }
  if (!fields.empty()) names.push_back(fmt::format("tags ({})", fmt::join(fields, ", ")));
  if (!tags.pictures.empty() && !holds.pictures) names.emplace_back("the cover picture");
  if (!holds.id3) names.insert(names.end(), tags.only_in_id3.begin(), tags.only_in_id3.end());
}

void add_markers_left_out(const Description& source, const Container& container, Names& names) {
  const Capacity& holds = container.holds;
  const std::vector<Marker> markers = as_chapters(source.markers, 0);
  if (markers.size() > holds.markers)
    names.push_back(holds.markers == 0 ? "markers and chapters" : fmt::format("markers past the {}th", holds.markers));
  const size_t most_loops = !holds.loops ? 0 : holds.family == Family::aiff ? 2 : SIZE_MAX;
  if (source.loops.size() > most_loops) names.emplace_back(holds.loops ? "loops past the second" : "loop points");
  if (holds.markers == 0) return;

  const bool holds_ends = holds.family == Family::wav || container.muxer == "matroska" || container.muxer == "webm" ||
                          (holds.id3 && holds.family == Family::none);
  for (size_t k = 0; k < markers.size(); ++k) {
    if (!markers[k].note.empty()) add_name(names, "the markers' notes");
    // A chapter that lasts until the next loses nothing.
    const bool ends_apart = k + 1 < markers.size() && markers[k].start + markers[k].length != markers[k + 1].start;
    if (ends_apart && !holds_ends && !source.contents) add_name(names, "the regions' ends");
  }
}

void add_streams_left_out(const Contents& contents, const Container& container, Names& names) {
  if (contents.of_kind(Stream::Kind::sound).size() > 1 && !container.holds.several_tracks)
    names.emplace_back("the sound tracks after the first");
  for (const Stream& stream : contents.streams) {
    if (carrying_codec(stream, container)) continue;
    if (stream.kind == Stream::Kind::video) add_name(names, "the video");
    if (stream.kind == Stream::Kind::subtitles) add_name(names, "subtitles");
    if (stream.kind == Stream::Kind::attachment) add_name(names, "attached files");
    if (stream.kind == Stream::Kind::telemetry) add_name(names, "the camera's telemetry");
  }
}

}  // namespace

std::vector<std::string> left_out(const Description& source, const Container& container) {
  Names names = source.unreadable;
  if (source.contents) add_streams_left_out(*source.contents, container, names);
  const Family family = container.holds.family;
  if (family != Family::none && family == source.family) return names;
  add_tags_left_out(source.tags, container.holds, names);
  add_markers_left_out(source, container, names);
  for (const std::string& name : chunks_left_out(family, source)) add_name(names, name);
  return names;
}

}  // namespace echoform::media
