// Fused multiply-add. It rounds differently from the scalar remainder of a loop, so it is only for kernels whose shape
// does not depend on the host's block.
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
#endif

/// sum += a * b, in one instruction where `dispatch` has chosen a set that has it.
template <class Floats>
void add_product(Floats& sum, const Floats& a, float b) noexcept {
#if defined(__x86_64__)
  if constexpr (sizeof(Floats) == 8 * sizeof(float)) return add_product_8(&sum, &a, b);
#elif defined(__aarch64__)
  if constexpr (sizeof(Floats) == 4 * sizeof(float)) return void(sum = vfmaq_n_f32(sum, a, b));
#endif
  sum += a * b;
}

}  // namespace echoform::simd
