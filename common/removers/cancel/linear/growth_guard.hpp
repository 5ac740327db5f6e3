#pragma once

#include "common/blocks/vector/simd.hpp"
#include "common/removers/cancel/filter_bank.hpp"

namespace echoform::cancel {

/// Fades out what is to be removed for as long as removing it would make the microphone much louder. Frames cannot show
/// that, since an error that lies at their newest end grows when they are turned back into sound.
class GrowthGuard {
 public:
  explicit GrowthGuard(const Grid& grid) : hop_(grid.hop()), smoothing_(grid.smoothing(memory_s)) {}

  void reset() noexcept {
    excess_ = 0;
    share_ = 1;
  }

  /// Takes the hop that is about to be played.
  void apply(const float* input, float* removed) noexcept {
    const float excess = simd::vectorised_sum(hop_, [=](int i) {
      const float output = input[i] - removed[i];
      return output * output - most_growth * input[i] * input[i];
    });
    excess_ += smoothing_ * (excess - excess_);
    const float start = share_;
    share_ = excess_ > 0 ? 0 : 1;
    if (start == 1 && share_ == 1) return;
    const float step = (share_ - start) / static_cast<float>(hop_);
    simd::vectorised(hop_, [=](int i) { removed[i] *= start + step * static_cast<float>(i + 1); });
  }

 private:
  /// In power, over this time. Less would let the echo through whenever a rumble dips.
  static constexpr float most_growth = 1.7F;
  static constexpr double memory_s = 0.1;

  int hop_;
  float smoothing_;
  float excess_ = 0, share_ = 1;
};

}  // namespace echoform::cancel
