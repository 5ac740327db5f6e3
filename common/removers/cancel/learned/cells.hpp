// The network's view of a spectrum: pairs of bins up to 3 kHz, and wider bands above.
#pragma once

#include <algorithm>
#include <array>
#include <numeric>

#include "common/blocks/buffer.hpp"

namespace echoform::cancel {

inline constexpr int cell_count = 80;
using Cells = std::array<float, cell_count>;

/// The first bin of a cell, or for `cell_count` the end of the last.
constexpr int first_bin_of(int cell) {
  constexpr int pairs = 48;
  constexpr int narrow_cells = 16;
  constexpr int narrow_bins = 8;
  constexpr int wide_bins = 32;
  const int narrow = std::clamp(cell - pairs, 0, narrow_cells);
  const int wide = std::max(cell - pairs - narrow_cells, 0);
  return 2 * std::min(cell, pairs) + narrow * narrow_bins + wide * wide_bins;
}

inline Cells sum_by_cell(const Buffer& bins) noexcept {
  const auto start_of = [&](int cell) {
    return bins.begin() + std::min<ptrdiff_t>(first_bin_of(cell), std::ssize(bins));
  };
  Cells cells;
  for (int cell = 0; cell < cell_count; ++cell) cells[cell] = std::reduce(start_of(cell), start_of(cell + 1));
  return cells;
}

/// The last cell serves all bins above it.
inline void spread_over_bins(const Cells& cells, Buffer& bins) noexcept {
  const auto start_of = [&](int cell) {
    return bins.begin() + std::min<ptrdiff_t>(first_bin_of(cell), std::ssize(bins));
  };
  for (int cell = 0; cell < cell_count; ++cell) std::fill(start_of(cell), start_of(cell + 1), cells[cell]);
  std::fill(start_of(cell_count), bins.end(), cells.back());
}

}  // namespace echoform::cancel
