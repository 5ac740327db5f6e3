#pragma once

#include <cmath>

#include "common/blocks/vector/fused.hpp"

namespace echoform::simd {

#ifdef __x86_64__
// Each is good to at least 11 bits. The vectors go by address, as in fused.hpp.
inline void estimate_inverse_root_4(const void* x, void* out) noexcept {
  _mm_storeu_ps(static_cast<float*>(out), _mm_rsqrt_ps(_mm_loadu_ps(static_cast<const float*>(x))));
}
[[gnu::target("avx2")]] inline void estimate_inverse_root_8(const void* x, void* out) noexcept {
  _mm256_storeu_ps(static_cast<float*>(out), _mm256_rsqrt_ps(_mm256_loadu_ps(static_cast<const float*>(x))));
}
[[gnu::target("avx512f")]] inline void estimate_inverse_root_16(const void* x, void* out) noexcept {
  constexpr __mmask16 every_lane = 0xFFFF;
  _mm512_storeu_ps(out, _mm512_maskz_rsqrt14_ps(every_lane, _mm512_loadu_ps(x)));
}
#endif

/// 1 / sqrt(x) for a vector of positive numbers, to within 4e-7 of itself.
template <class Floats>
Floats inverse_root(const Floats& x) noexcept {
  constexpr int count = sizeof(Floats) / sizeof(float);
  Floats result{};
#ifdef __x86_64__
  // An estimate and a step of Newton's method take less than half the time of a root and a division.
  if constexpr (count == 4) estimate_inverse_root_4(&x, &result);
  if constexpr (count == 8) estimate_inverse_root_8(&x, &result);
  if constexpr (count == 16) estimate_inverse_root_16(&x, &result);
  return -0.5F * result * multiply_add(x * result, result, -3.0F);
#else
  for (int lane = 0; lane < count; ++lane) result[lane] = 1 / std::sqrt(x[lane]);
  return result;
#endif
}

}  // namespace echoform::simd
