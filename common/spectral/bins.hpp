// Small operations on rows of bins.
#pragma once

#include <algorithm>
#include <initializer_list>

#include "common/blocks/buffer.hpp"
#include "common/blocks/vector/simd.hpp"

namespace echoform {

/// Added to powers before they are divided by. Far under the quietest sound of a 24-bit file.
inline constexpr float least_power = 1e-14F;

/// Under this, bass notes and kick drums predict themselves better than any room does, and rumble hides pauses.
inline constexpr double lowest_voice_hz = 120;

inline void clear_rows(std::initializer_list<Buffer*> rows) noexcept {
  for (Buffer* row : rows) std::fill(row->begin(), row->end(), 0.0F);
}

/// Weights each bin and its two neighbours 1 : 2 : 1.
inline void blur_bins(const Buffer& from, Buffer& to) noexcept {
  const float* in = from.data();
  float* out = to.data() + 1;
  const int inner_bins = static_cast<int>(from.size()) - 2;
  simd::vectorised(inner_bins, [=](int k) { out[k] = 0.25F * (in[k] + in[k + 2]) + 0.5F * in[k + 1]; });
  to.front() = from.front();
  to.back() = from.back();
}

inline float sum_of_bins(const Buffer& row, int first_bin) noexcept {
  const float* values = row.data() + first_bin;
  return simd::vectorised_sum(static_cast<int>(row.size()) - first_bin, [=](int k) { return values[k]; });
}

}  // namespace echoform
