#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

namespace echoform {

/// The exponential to 1 part in 100,000, from about 1e-35 to 1e35, in a form that the compiler vectorises.
inline float fast_exp(float value) noexcept {
  constexpr float widest = 80;
  constexpr float log_2 = 0.69314718F;
  constexpr int32_t exponent_bias = 127;
  const float octaves = std::min(std::max(value, -widest), widest) * (1 / log_2);
  const auto exponent = static_cast<int32_t>(octaves + (exponent_bias + 0.5F));
  const float x = (octaves - static_cast<float>(exponent - exponent_bias)) * log_2;
  const float series = 1 + x * (1 + x * (1.0F / 2 + x * (1.0F / 6 + x * (1.0F / 24 + x * (1.0F / 120)))));
  return std::bit_cast<float>(exponent << 23) * series;
}

}  // namespace echoform
