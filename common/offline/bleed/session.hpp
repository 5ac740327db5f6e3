#pragma once

#include <vector>

#include "common/blocks/track.hpp"

namespace echoform::bleed {

/// Where a recording's frames lie on a common timeline: frame n of that is its frame `start + n * step`.
struct Clock {
  double start = 0, step = 1;
  [[nodiscard]] Clock inverse() const { return {-start / step, 1 / step}; }
  bool operator==(const Clock&) const = default;
};

/// Reads a channel from `first` on, as it is on the timeline.
void read_on_timeline(const Track& track, int channel, const Clock& clock, int64_t first, std::span<float> samples);

/// Recordings of one room as the channels of one track, whatever their rates, starts and clocks. It cannot be written.
class Session : public Track {
 public:
  struct Microphone {
    const Track* track;
    int channel;
    Clock clock;
  };

  /// Listens to the recordings to find how they lie against each other.
  explicit Session(std::span<const Track* const> recordings);

  [[nodiscard]] int64_t frames() const override { return frames_; }
  void read(int channel, int64_t start, std::span<float> samples) const override;
  void write(int channel, int64_t start, std::span<const float> samples) override;
  [[nodiscard]] const Microphone& microphone(int channel) const { return microphones_[channel]; }

 private:
  Session(double rate, std::vector<Microphone> microphones);
  static std::vector<Microphone> microphones_of(std::span<const Track* const> recordings);

  std::vector<Microphone> microphones_;
  int64_t frames_ = 0;
};

}  // namespace echoform::bleed
