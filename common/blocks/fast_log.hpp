#pragma once

#include <bit>
#include <cstdint>

namespace echoform {

/// The natural logarithm of a positive number to 1e-5, in a form that the compiler vectorises.
inline float fast_log(float value) noexcept {
  constexpr int32_t root_half = 0x3F3504F3;
  const auto bits = std::bit_cast<int32_t>(value);
  const int32_t exponent = (bits - root_half) >> 23;
  const auto mantissa = std::bit_cast<float>(bits - exponent * (1 << 23));
  const float z = (mantissa - 1) / (mantissa + 1);
  return 0.69314718F * static_cast<float>(exponent) + z * (2 + z * z * (2.0F / 3 + z * z * 0.4F));
}

}  // namespace echoform
