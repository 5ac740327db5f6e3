#pragma once

#include <array>

#include "common/blocks/delay/delay_line.hpp"
#include "common/blocks/mixing/crossfade.hpp"

namespace echoform::tape {

/// Rounds off loud peaks by y = x / sqrt(1 + (k x)^2), which leaves quiet sound as it is and never exceeds 1 / k.
///
/// What the curve takes away is found at eight times the rate, so that its harmonics do not alias. Only that goes
/// through the rate-changing filters, which therefore do not dull the repeats.
class Saturator {
 public:
  /// While it is on, it delays by this many frames.
  static constexpr int latency = 24;

  explicit Saturator(double rate);
  void reset() noexcept;
  /// `amount` is from 0 to 1. While `on`, an amount of 0 is a plain delay.
  void set(bool on, float amount, Change change) noexcept;
  [[nodiscard]] bool off() const noexcept { return share_.rests_at(0); }
  /// The output, until the next call.
  const float* process(const float* in, int frames) noexcept;

 private:
  static constexpr int oversampling = 8;
  using Taps = std::array<float, latency + 1>;

  void add_phase(int phase, const float* in, int frames) noexcept;

  /// For each of the instants between two samples, the filters to it and back.
  std::array<Taps, oversampling> up_{}, down_{};
  DelayLine input_;
  std::array<DelayLine, oversampling> excess_;
  Ramp drive_, share_;
  Scratch out_{};
};

}  // namespace echoform::tape
