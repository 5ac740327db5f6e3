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
  /// The long filters work at four times the rate. Short ones go on from there, to the instants halfway between.
  static constexpr int instants = 4, oversampling = 2 * instants;
  static constexpr int half_taps = latency / 2;

  /// The filters to half a frame and to a whole one are symmetric, so a weight serves two taps. That to 3/4 is the one
  /// to 1/4 reversed, so both are made from an even and an odd half.
  struct UpWeights {
    float quarter_even, quarter_odd, half, whole;
  };

  /// A value for each frame of a block, behind those of the last frames before it.
  class Row {
   public:
    float* at(int frame) noexcept { return samples_.data() + history + frame; }
    /// Makes ready for the block after one of this length.
    template <class Lanes>
    void advance(int frames) noexcept {
#pragma GCC unroll 8
      for (int k = -history; k < 0; k += Lanes::count) Lanes::store(at(k), Lanes::load(at(frames + k)));
    }

   private:
    /// At least `latency`, in whole vectors.
    static constexpr int history = 2 * simd::max_lanes;
    alignas(64) std::array<float, history + max_frames> samples_{};
  };
  using EachInstant = std::array<Row, instants>;

  template <class Lanes>
  void upsample(const float* in, int at) noexcept;
  template <class Lanes>
  void find_excess(int at) noexcept;
  template <class Lanes>
  void merge_excess(int at) noexcept;

  std::array<UpWeights, half_taps> up_{};
  std::array<std::array<float, latency>, instants> down_{};
  DelayLine input_;
  struct Rows {
    Row drives;
    /// The input at 1/4, 2/4, 3/4 and 4/4 of each frame.
    EachInstant upsampled;
    /// What the curve takes away at -2/4, -1/4, 0 and 1/4 of each frame, and an eighth after those.
    EachInstant excess, halfway_excess;
    /// Both together, at 0, 1/4, 2/4 and 3/4 of the frame before.
    EachInstant merged_excess;
  } rows_;
  Ramp drive_, share_;
  Scratch out_{};
};

}  // namespace echoform::tape
