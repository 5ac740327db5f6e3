#pragma once

#include <array>

#include "common/blocks/delay/delay_line.hpp"
#include "common/blocks/mixing/crossfade.hpp"
#include "common/blocks/vector/simd.hpp"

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
  /// The filter to one of the instants between two samples is that to the opposite instant, reversed. So both are made
  /// from an even and an odd half, for half the work. The first instant and the middle one have no partner.
  static constexpr int instants = oversampling / 2 + 1, half_taps = latency / 2;
  using Halves = std::array<std::array<float, instants>, half_taps>;
  /// Of a row that the next frames follow: at least `latency`, in whole vectors.
  static constexpr int history = 2 * simd::max_lanes;

  template <class Lanes>
  void find_excess(const float* in, int at) noexcept;

  Halves even_{}, odd_{};
  DelayLine input_;
  /// For each tap of the filters back down, what all instants give it.
  alignas(64) std::array<std::array<float, history + max_frames>, latency> excess_{};
  Ramp drive_, share_;
  Scratch drives_{}, out_{};
};

}  // namespace echoform::tape
