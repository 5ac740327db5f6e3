#pragma once

#include "common/blocks/track.hpp"

namespace echoform {

/// One channel of another track.
class ChannelTrack final : public Track {
 public:
  ChannelTrack(Track& whole, int channel) : Track(whole.rate(), 1), whole_(whole), channel_(channel) {}

  [[nodiscard]] int64_t frames() const override { return whole_.frames(); }
  void read(int /*channel*/, int64_t start, std::span<float> samples) const override {
    whole_.read(channel_, start, samples);
  }
  void write(int /*channel*/, int64_t start, std::span<const float> samples) override {
    whole_.write(channel_, start, samples);
  }

 private:
  Track& whole_;
  int channel_;
};

}  // namespace echoform
