// The network's view of a spectrum: every bin up to 4 kHz, where a voice's harmonics are, and wider bands above.
#pragma once

#include <array>

#include "common/removers/dereverb/framing.hpp"

namespace echoform {

inline constexpr int cell_count = 160;
inline constexpr int single_bin_cells = 128;
using Cells = std::array<float, cell_count>;

/// The first bin of a cell, or for `cell_count` the end of the last.
constexpr int first_bin_of(int cell) {
  constexpr int narrow_cells = 16;
  constexpr int narrow_bins = 8;
  constexpr int wide_bins = 24;
  const int narrow = std::clamp(cell - single_bin_cells, 0, narrow_cells);
  const int wide = std::max(cell - single_bin_cells - narrow_cells, 0);
  return std::min(cell, single_bin_cells) + narrow * narrow_bins + wide * wide_bins;
}
static_assert(first_bin_of(cell_count) == audible_bins);

/// The mean over each cell's bins. Bins that a low rate lacks count as 0.
Cells mean_by_cell(const Buffer& bins) noexcept;
/// Gives each of `all_bins` its cell's value, on a straight line between the middles of wide cells.
void spread_over_bins(const Cells& cells, Buffer& bins) noexcept;

}  // namespace echoform
