#pragma once

#include "common/blocks/track.hpp"
#include "tests/support/signals.hpp"

namespace echoform::test {

struct TestEcho {
  double delay_s;
  double gain;
  /// The corner of a one-pole low-pass, or 0.
  double muffle_hz = 0;
  double from_s = 0;
  double to_s = 1e9;
};

/// The source and its echoes, at its own length and rounded to 16 bits.
Signal with_echoes(const Signal& source, int rate, const std::vector<TestEcho>& echoes);
/// Bars of 0.9 s that repeat exactly.
Signal drum_loop(int rate, double seconds);
Signal held_note(int rate, double seconds);

class MemoryTrack : public Track {
 public:
  MemoryTrack(Signals signals, double rate)
      : Track(rate, static_cast<int>(signals.size())), samples(std::move(signals)) {}
  [[nodiscard]] int64_t frames() const override { return static_cast<int64_t>(samples[0].size()); }
  void read(int channel, int64_t start, std::span<float> to) const override;
  void write(int channel, int64_t start, std::span<const float> from) override;

  Signals samples;
};

}  // namespace echoform::test
