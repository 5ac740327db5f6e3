#include "common/removers/dereverb/learned/cells.hpp"

#include <numeric>

namespace echoform {
namespace {

constexpr int middle_bin_of(int cell) { return (first_bin_of(cell) + first_bin_of(cell + 1)) / 2; }

}  // namespace

Cells mean_by_cell(const Buffer& bins) noexcept {
  const auto count = static_cast<int>(bins.size());
  Cells cells{};
  std::copy_n(bins.begin(), std::min(count, single_bin_cells), cells.begin());
  for (int cell = single_bin_cells; cell < cell_count && first_bin_of(cell) < count; ++cell) {
    const int first = first_bin_of(cell);
    const int end = std::min(first_bin_of(cell + 1), count);
    cells[cell] = std::reduce(bins.begin() + first, bins.begin() + end) / static_cast<float>(end - first);
  }
  return cells;
}

void spread_over_bins(const Cells& cells, Buffer& bins) noexcept {
  const auto count = static_cast<int>(bins.size());
  int bin = std::min(count - 1, single_bin_cells);
  std::copy_n(cells.begin(), bin, bins.begin());
  float value = cells[bin - 1];
  for (int cell = single_bin_cells; cell < cell_count && bin < count; ++cell) {
    // The cells beyond the last bin but one heard nothing, so the cell before them serves up to the top.
    if (first_bin_of(cell) >= count - 1) break;
    const float step = (cells[cell] - value) / static_cast<float>(middle_bin_of(cell) - middle_bin_of(cell - 1));
    for (; bin <= std::min(middle_bin_of(cell), count - 1); ++bin) {
      bins[bin] = value + step * static_cast<float>(bin - middle_bin_of(cell - 1));
    }
    value = cells[cell];
  }
  std::fill(bins.begin() + bin, bins.end(), value);
}

}  // namespace echoform
