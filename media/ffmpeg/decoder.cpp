#include <fmt/format.h>

#include <bit>
#include <cmath>
#include <stdexcept>

#include "media/ffmpeg/child.hpp"
#include "media/ffmpeg/contents.hpp"

namespace echoform::media {
namespace {

static_assert(std::endian::native == std::endian::little, "samples pass to and from ffmpeg as f32le");

/// A jump in a track's time stamps that is longer than this is a gap, and is filled with silence. It lies between
/// the rounding of containers and the shortest packet of the usual codecs.
constexpr double least_gap_s = 0.015;

Command decode_command(const Contents& contents, const Stream& track) {
  Command command("ffmpeg");
  if (contents.has_timeline()) command.add({"-copyts", "-itsoffset", fmt::format("{:f}", -contents.clock_origin_s)});
  command.add_input(command.lend(contents.file.get()));
  command.add({"-map", fmt::format("0:{}", track.index)});
  if (contents.has_timeline()) {
    const int64_t first_frame = std::llround(static_cast<double>(track.start_ms) * track.shape.rate / 1000);
    command.add({"-af", fmt::format("aresample={}:async=1:min_comp=0.0001:min_hard_comp={}:first_pts={}",
                                    track.shape.rate, least_gap_s, first_frame)});
  }
  command.add({"-ar", std::to_string(track.shape.rate)});
  // Given only a count of more than two, ffmpeg would mix the channels into its usual layout for that count.
  if (track.shape.channels <= 2) command.add({"-ac", std::to_string(track.shape.channels)});
  if (!track.layout.empty()) command.add({"-channel_layout", track.layout});
  command.add({"-f", "f32le", "pipe:1"});
  return command;
}

class FfmpegDecoder : public Decoder {
 public:
  FfmpegDecoder(const Contents& contents, const Stream& track, StopCheck stopping, Flaws& flaws)
      : child_(decode_command(contents, track), Child::Pipe::from_child),
        stopping_(std::move(stopping)),
        flaws_(flaws),
        channels_(track.shape.channels),
        samples_(static_cast<size_t>(track.shape.rate / 10) * channels_) {}

  std::span<const float> next() override {
    std::span room(reinterpret_cast<char*>(samples_.data()), samples_.size() * sizeof(float));
    while (!room.empty() && !ended_) {
      const size_t count = read_from_pipe(child_.pipe(), room, stopping_);
      room = room.subspan(count);
      ended_ = count == 0;
    }
    if (ended_ && !child_.finish(stopping_) && !stopping_()) throw std::runtime_error(child_.reason());
    note_complaints();
    const size_t frames = (samples_.size() * sizeof(float) - room.size()) / sizeof(float) / channels_;
    return std::span(samples_).first(frames * channels_);
  }

 private:
  /// ffmpeg goes on past damage, and only says so. It is ahead of us by no more than the pipe holds.
  void note_complaints() {
    const int64_t bytes = child_.error_bytes();
    if (bytes == std::exchange(error_bytes_, bytes)) return;
    const std::string errors = child_.errors();
    const auto says = [&](std::string_view words) { return errors.find(words) != std::string::npos; };
    if (says("Input/output error")) throw std::runtime_error("the disk reports an error");
    if (says("partial file") || says("ended prematurely")) {
      flaws_.truncated = true;
    } else {
      flaws_.note_damage();
    }
  }

  Child child_;
  StopCheck stopping_;
  Flaws& flaws_;
  size_t channels_;
  std::vector<float> samples_;
  int64_t error_bytes_ = 0;
  bool ended_ = false;
};

}  // namespace

Part ffmpeg_part(std::shared_ptr<const Contents> contents, const Stream& track, StopCheck stopping) {
  Part part{track.shape, track.encoding, std::nullopt, {}};
  if (track.length_s) part.frames = std::llround(*track.length_s * track.shape.rate);
  part.open = [contents = std::move(contents), track, stopping = std::move(stopping)](Flaws& flaws) {
    return std::make_unique<FfmpegDecoder>(*contents, track, stopping, flaws);
  };
  return part;
}

}  // namespace echoform::media
