// Fused multiply-add. It rounds differently, so a kernel must use it for all of its values or for none.
#pragma once

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

namespace echoform::simd {

#ifdef __x86_64__
// The vectors go by address, since they may not be passed by value from a function that is compiled for narrower ones.
[[gnu::target("avx2,fma")]] inline void add_product_8(void* sum, const void* a, float b) noexcept {
  auto* sums = static_cast<float*>(sum);
  const __m256 factors = _mm256_loadu_ps(static_cast<const float*>(a));
  _mm256_storeu_ps(sums, _mm256_fmadd_ps(factors, _mm256_set1_ps(b), _mm256_loadu_ps(sums)));
}
[[gnu::target("avx512f")]] inline void add_product_16(void* sum, const void* a, float b) noexcept {
  _mm512_storeu_ps(sum, _mm512_fmadd_ps(_mm512_loadu_ps(a), _mm512_set1_ps(b), _mm512_loadu_ps(sum)));
}
#endif

/// sum += a * b, in one instruction where `dispatch` has chosen a set that has it.
template <class Floats>
void add_product(Floats& sum, const Floats& a, float b) noexcept {
#if defined(__x86_64__)
  if constexpr (sizeof(Floats) == 8 * sizeof(float)) return add_product_8(&sum, &a, b);
  if constexpr (sizeof(Floats) == 16 * sizeof(float)) return add_product_16(&sum, &a, b);
  if constexpr (sizeof(Floats) == sizeof(float)) return void(sum[0] = __builtin_fmaf(a[0], b, sum[0]));
#elif defined(__aarch64__)
  if constexpr (sizeof(Floats) == 4 * sizeof(float)) return void(sum = vfmaq_n_f32(sum, a, b));
#endif
  sum += a * b;
}

}  // namespace echoform::simd
