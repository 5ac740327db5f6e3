// What a network does between its layers.
#pragma once

#include <array>
#include <cmath>
#include <span>

#include "common/blocks/vector/fast_exp.hpp"
#include "common/blocks/vector/simd.hpp"

namespace echoform {

inline float logistic(float odds) noexcept { return 1 / (1 + fast_exp(-odds)); }

inline void rectify(std::span<float> values) noexcept {
  float* value = values.data();
  simd::vectorised(static_cast<int>(values.size()), [=](int k) { value[k] = std::max(value[k], 0.0F); });
}

/// At a fixed RMS, as in training/layers.py.
template <size_t width>
std::array<float, width> levelled(const std::array<float, width>& values) noexcept {
  constexpr float levelled_rms = 1.5F;
  constexpr float least_mean_square = 1e-3F;
  const float* value = values.data();
  const float energy = simd::vectorised_sum(width, [=](int k) { return value[k] * value[k]; });
  const float scale = levelled_rms / std::sqrt(energy / width + least_mean_square);
  std::array<float, width> result;
  simd::vectorised(width, [=, out = result.data()](int k) { out[k] = scale * value[k]; });
  return result;
}

}  // namespace echoform
