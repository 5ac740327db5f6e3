#pragma once

#include "common/blocks/fft/fft.hpp"

namespace echoform {

/// A transform of 2N real samples to N bins, cut into steps of about a microsecond, for work that must be spread over
/// many blocks.
///
/// 1. The first half of the samples becomes the real part of N complex samples, and the second half the imaginary part.
///    These are shifted up by a quarter of a bin. A product of two such spectra is a convolution over 2N samples in
///    which the part that wraps round changes sign (Crandall and Fagin's right-angle convolution).
/// 2. The N samples are laid out as a matrix. Its columns are transformed, a tile of several at a time, then multiplied
///    by twiddle factors, and then its rows are transformed (Bailey's four-step method).
///
/// The bins are not sorted by frequency, which does not matter to work that treats all bins alike. A round trip scales
/// by N. The costs are in the Slicer's nanoseconds.
class SteppedFft {
 public:
  explicit SteppedFft(int bins);

  [[nodiscard]] int bins() const noexcept { return rows_ * row_size_; }
  [[nodiscard]] int rows() const noexcept { return rows_; }
  [[nodiscard]] int row_size() const noexcept { return row_size_; }
  [[nodiscard]] int tiles() const noexcept { return row_size_ / tile_width_; }
  [[nodiscard]] double tile_cost() const noexcept { return 2.0 * rows_ * tile_width_; }
  [[nodiscard]] double row_cost() const noexcept { return 0.9 * row_size_; }
  [[nodiscard]] double cost() const noexcept { return tiles() * tile_cost() + rows_ * row_cost(); }

  /// To transform, call `forward_tile` for every tile. Then `forward_row` gives the bins of any row.
  void forward_tile(int tile, const float* first_half, const float* second_half) noexcept;
  void forward_row(int row, Complex* bins) noexcept { row_fft_.forward(&matrix_[row * stride_], bins); }
  /// To transform back, call `inverse_row` for every row, then `inverse_tile` for every tile. `first_half` may be null.
  void inverse_row(int row, const Complex* bins) noexcept { row_fft_.inverse(bins, &matrix_[row * stride_]); }
  void inverse_tile(int tile, float* first_half, float* second_half) noexcept;

 private:
  int row_size_, rows_, tile_width_;
  /// From one row to the next: a little more than a row, since rows a power of two apart would crowd the same cache
  /// sets.
  int stride_;
  ComplexFft row_fft_, column_fft_;
  Spectrum matrix_, row_turns_, twiddles_, tile_in_, tile_out_;
};

}  // namespace echoform
