// Small steps on rows of samples and of bins, which all echo models share.
#pragma once

#include <cmath>

#include "common/blocks/fft/fft.hpp"
#include "common/blocks/vector/simd.hpp"

namespace echoform {

/// An echo may be inverted, so peaks are compared by their size.
inline bool is_smaller(float a, float b) noexcept { return std::abs(a) < std::abs(b); }

inline float energy_of(const float* samples, int count) noexcept {
  return simd::vectorised_sum(count, [samples](int i) { return samples[i] * samples[i]; });
}

inline float energy_of(const Complex* bins, int count) noexcept {
  return simd::vectorised_sum(count, [bins](int k) { return power(bins[k]); });
}

inline float weighted_energy(const float* weights, const Complex* bins, int count) noexcept {
  return simd::vectorised_sum(count, [=](int k) { return weights[k] * power(bins[k]); });
}

/// The real part of the weighted sum of a times the conjugate of b.
inline float weighted_correlation(const float* weights, const Complex* a, const Complex* b, int count) noexcept {
  return simd::vectorised_sum(count, [=](int k) { return weights[k] * times(a[k], std::conj(b[k])).real(); });
}

/// out = a - b
inline void take_difference(const float* a, const float* b, float* out, int count) noexcept {
  simd::vectorised(count, [=](int i) { out[i] = a[i] - b[i]; });
}

}  // namespace echoform
