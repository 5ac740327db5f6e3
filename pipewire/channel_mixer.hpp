#pragma once

#include <algorithm>
#include <cmath>

namespace echoform::pipewire {

/// Mixes a stereo microphone to mono. Many laptops have one channel inverted, and a plain sum would cancel the voice.
class ChannelMixer {
 public:
  explicit ChannelMixer(double rate)
      : pace_(static_cast<float>(1 / (memory_s * rate))), step_(static_cast<float>(2 / (turn_s * rate))) {}

  float mix(float left, float right) noexcept {
    product_ += pace_ * (left * right - product_);
    power_ += pace_ * ((left * left + right * right) / 2 - power_);
    if (std::abs(product_) > clear_correlation * power_) polarity_ = product_ > 0 ? 1 : -1;
    right_gain_ = std::clamp(right_gain_ + polarity_ * step_, -1.0F, 1.0F);
    return (left + right_gain_ * right) / 2;
  }

 private:
  static constexpr double memory_s = 1;
  static constexpr double turn_s = 0.02;
  /// Each turn is a new path for the canceller to learn, so chance must not cause one.
  static constexpr float clear_correlation = 0.5F;

  float pace_, step_;
  float product_ = 0, power_ = 0, polarity_ = 1, right_gain_ = 1;
};

}  // namespace echoform::pipewire
