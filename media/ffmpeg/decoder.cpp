#include <fmt/format.h>

#include <bit>
#include <charconv>
#include <cmath>
#include <sstream>
#include <stdexcept>

#include "media/child.hpp"
#include "media/ffmpeg/contents.hpp"
#include "media/timing/retimer.hpp"

namespace echoform::media {
namespace {

static_assert(std::endian::native == std::endian::little, "samples pass to and from ffmpeg as f32le");

/// Decodes a track from end to end. Each frame keeps its own time stamp, and no sample is added or dropped.
Command track_command(const Contents& contents, const Stream& track) {
  Command command("ffmpeg");
  command.add({"-copyts", "-itsoffset", fmt::format("{:f}", -contents.clock_origin_s)});
  command.add_input(command.lend(contents.file.get()));
  command.add({"-map", fmt::format("0:{}", track.index)});
  return command;
}

/// The filters print two lines for each frame: "frame:0 pts:312 pts_time:0.0065", and its length after an equals sign.
std::vector<Stamp> read_stamps(const Contents& contents, const Stream& track, const StopCheck& stopping) {
  Command command = track_command(contents, track);
  const std::string measure = "astats=metadata=1:reset=1:measure_perchannel=none:measure_overall=Number_of_samples";
  const std::string print = "ametadata=print:key=lavfi.astats.Overall.Number_of_samples:file=-";
  command.add({"-af", fmt::format("aresample={},asettb=1/sr,{},{}", track.shape.rate, measure, print)});
  command.add({"-f", "null", "-"});
  Child child(command, Child::Pipe::from_child);
  const int64_t first_frame = std::llround(static_cast<double>(track.start_ms) * track.shape.rate / 1000);
  std::vector<Stamp> stamps{{0, 0}};
  child.read_lines(stopping, [&](const std::string& line) {
    Stamp& stamp = stamps.back();
    int64_t number = 0;
    const size_t at = line.starts_with("frame:") ? line.find("pts:") + 4 : line.find('=') + 1;
    if (std::from_chars(&line[std::min(at, line.size())], line.data() + line.size(), number).ec != std::errc()) return;
    if (line.starts_with("frame:")) {
      stamp.lateness = number - first_frame - stamp.place;
    } else {
      stamps.push_back({stamp.place + number, stamp.lateness});
    }
  });
  // A failure is left for the decoder to meet, and to tell.
  child.finish(stopping);
  return stamps;
}

Command decode_command(const Contents& contents, const Stream& track) {
  Command command = track_command(contents, track);
  command.add({"-ar", std::to_string(track.shape.rate)});
  // Given only a count of more than two, ffmpeg would mix the channels into its usual layout for that count.
  if (track.shape.channels <= 2) command.add({"-ac", std::to_string(track.shape.channels)});
  if (!track.layout.empty()) command.add({"-channel_layout", track.layout});
  command.add({"-f", "f32le", "pipe:1"});
  return command;
}

/// Time stamps that go back lose no sound.
bool tells_of_damage(const std::string& errors) {
  std::istringstream lines(errors);
  for (std::string line; std::getline(lines, line);) {
    if (line.find("monoton") == std::string::npos && line.find("Last message repeated") == std::string::npos)
      return true;
  }
  return false;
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
    const auto fresh = static_cast<size_t>(bytes - std::exchange(error_bytes_, bytes));
    if (fresh == 0) return;
    std::string errors = child_.errors();
    errors.erase(0, errors.size() - std::min(fresh, errors.size()));
    const auto says = [&](std::string_view words) { return errors.find(words) != std::string::npos; };
    if (says("Input/output error")) throw std::runtime_error("the disk reports an error");
    if (says("partial file") || says("ended prematurely")) {
      flaws_.truncated = true;
    } else if (tells_of_damage(errors)) {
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
    std::unique_ptr<Decoder> decoder = std::make_unique<FfmpegDecoder>(*contents, track, stopping, flaws);
    if (!contents->has_timeline()) return decoder;
    const auto runs = plan_runs(read_stamps(*contents, track, stopping), track.shape.rate);
    return retimed(std::move(decoder), track.shape.channels, runs);
  };
  return part;
}

}  // namespace echoform::media
