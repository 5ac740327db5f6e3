// Writing through ffmpeg: new sound, beside whatever else the source file has.
#pragma once

#include "media/child.hpp"
#include "media/encoders/encoder.hpp"
#include "media/ffmpeg/contents.hpp"

namespace echoform::media {

std::unique_ptr<Encoder> ffmpeg_encoder(const Target& target);

/// Whether ffmpeg can copy the picture of a file, which must have one, into this format.
bool takes_picture_of(const std::filesystem::path& film, std::string_view muxer);

/// "copy", or the codec that subtitles are turned into. Nothing if the container cannot take the stream.
std::optional<std::string> carrying_codec(const Stream& stream, const Container& container);

/// How one sound track is written.
struct TrackPlan {
  Stream source;
  std::string codec;
  std::vector<std::string> options{};
  bool lossy = true;
  /// Silence to put first.
  int64_t lead_frames = 0;
};
/// Throws if the container cannot hold so many channels.
std::vector<TrackPlan> plan_tracks(const Target& target);

/// Files that a command reads, which must stay open while it runs.
using SideFiles = std::vector<Descriptor>;
/// Completes `command` but for its output. `inputs` name the tracks' samples.
void add_muxing(Command& command, const Target& target, const std::vector<TrackPlan>& tracks,
                const std::vector<std::string>& inputs, SideFiles& side_files);

}  // namespace echoform::media
