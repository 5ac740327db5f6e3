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
[[gnu::target("avx2,fma")]] inline void add_product_8(void* sum, const void* a, const void* b) noexcept {
  auto* sums = static_cast<float*>(sum);
  const __m256 first = _mm256_loadu_ps(static_cast<const float*>(a));
  const __m256 second = _mm256_loadu_ps(static_cast<const float*>(b));
  _mm256_storeu_ps(sums, _mm256_fmadd_ps(first, second, _mm256_loadu_ps(sums)));
}
[[gnu::target("avx512f")]] inline void add_product_16(void* sum, const void* a, const void* b) noexcept {
  _mm512_storeu_ps(sum, _mm512_fmadd_ps(_mm512_loadu_ps(a), _mm512_loadu_ps(b), _mm512_loadu_ps(sum)));
}
[[gnu::target("avx2")]] inline void spread_8(void* out, float value) noexcept {
  _mm256_storeu_ps(static_cast<float*>(out), _mm256_set1_ps(value));
}
[[gnu::target("avx512f")]] inline void spread_16(void* out, float value) noexcept {
  _mm512_storeu_ps(out, _mm512_set1_ps(value));
}
#endif

/// A float in every lane, or a vector as it is. Left to itself, GCC would fill a wide vector lane by lane.
template <class Floats, class Value>
Floats spread(const Value& value) noexcept {
#ifdef __x86_64__
  if constexpr (sizeof(Value) < sizeof(Floats) && sizeof(Floats) >= 8 * sizeof(float)) {
    Floats filled;
    if constexpr (sizeof(Floats) == 8 * sizeof(float)) spread_8(&filled, value);
    if constexpr (sizeof(Floats) == 16 * sizeof(float)) spread_16(&filled, value);
    return filled;
  }
#endif
  return value - Floats{};
}

/// sum += a * b, in one instruction where `dispatch` has chosen a set that has it. `b` is a vector or a float.
template <class Floats, class Factor>
void add_product(Floats& sum, const Floats& a, const Factor& b) noexcept {
  const auto factors = spread<Floats>(b);
#if defined(__x86_64__)
  if constexpr (sizeof(Floats) == 8 * sizeof(float)) return add_product_8(&sum, &a, &factors);
  if constexpr (sizeof(Floats) == 16 * sizeof(float)) return add_product_16(&sum, &a, &factors);
  if constexpr (sizeof(Floats) == sizeof(float)) return void(sum[0] = __builtin_fmaf(a[0], factors[0], sum[0]));
#elif defined(__aarch64__)
  if constexpr (sizeof(Floats) == 4 * sizeof(float)) return void(sum = vfmaq_f32(sum, a, factors));
#endif
  sum += a * factors;
}

/// a * b + c, in the same way. Either of the last two may be a float.
template <class Floats, class Factor, class Term>
Floats multiply_add(const Floats& a, const Factor& b, const Term& c) noexcept {
  auto sum = spread<Floats>(c);
  add_product(sum, a, b);
  return sum;
}

}  // namespace echoform::simd
