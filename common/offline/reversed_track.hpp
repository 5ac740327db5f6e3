#pragma once

#include <algorithm>
#include <vector>

#include "common/blocks/track.hpp"

namespace echoform {

/// Another track, from its end to its start.
class ReversedTrack final : public Track {
 public:
  explicit ReversedTrack(Track& forwards) : Track(forwards.rate(), forwards.channels()), forwards_(forwards) {}

  [[nodiscard]] int64_t frames() const override { return forwards_.frames(); }
  void read(int channel, int64_t start, std::span<float> samples) const override {
    forwards_.read(channel, frames() - start - std::ssize(samples), samples);
    std::reverse(samples.begin(), samples.end());
  }
  void write(int channel, int64_t start, std::span<const float> samples) override {
    forwards_.write(channel, frames() - start - std::ssize(samples), std::vector(samples.rbegin(), samples.rend()));
  }

 private:
  Track& forwards_;
};

}  // namespace echoform
