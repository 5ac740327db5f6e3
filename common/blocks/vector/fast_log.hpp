#pragma once

#include <bit>
#include <cstdint>
#include <numbers>

namespace echoform {

/// The natural logarithm of a positive number to 1e-5, in a form that the compiler vectorises.
inline float fast_log(float value) noexcept {
  // The number is split into a power of two and a mantissa between sqrt(1/2) and sqrt(2).
  constexpr int32_t root_half = 0x3F3504F3;  // The bits of sqrt(1/2).
  const auto bits = std::bit_cast<int32_t>(value);
  const int32_t exponent = (bits - root_half) >> 23;
  const auto mantissa = std::bit_cast<float>(bits - exponent * (1 << 23));
  // log(m) = 2 (z + z^3 / 3 + z^5 / 5 + ...), which converges fast since z is small.
  const float z = (mantissa - 1) / (mantissa + 1);
  return std::numbers::ln2_v<float> * static_cast<float>(exponent) + z * (2 + z * z * (2.0F / 3 + z * z * 0.4F));
}

}  // namespace echoform
