#pragma once

#include "common/blocks/fft.hpp"

namespace echoform {

/// A transform of 2N real samples to N bins, in steps of about a microsecond.
///
/// The two halves become the real and imaginary parts of one signal, turned by a quarter of a bin, so a product of
/// spectra is a convolution whose wrapped part changes sign (Crandall and Fagin's right-angle convolution). That
/// signal is a matrix: its columns are transformed a tile at a time, then its rows (Bailey's four-step method). The
/// bins stay in that matrix's order, which no bin-by-bin operation notices. A round trip scales by N.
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

  /// Forward: every tile, then any row.
  void forward_tile(int tile, const float* first_half, const float* second_half) noexcept;
  void forward_row(int row, Complex* bins) noexcept { row_fft_.forward(&matrix_[row * stride_], bins); }
  /// Inverse: every row, then any tile. `first_half` may be null.
  void inverse_row(int row, const Complex* bins) noexcept { row_fft_.inverse(bins, &matrix_[row * stride_]); }
  void inverse_tile(int tile, float* first_half, float* second_half) noexcept;

 private:
  int row_size_, rows_, tile_width_;
  /// Rows a power of two apart would all fall into the same cache sets.
  int stride_;
  ComplexFft row_fft_, column_fft_;
  Spectrum matrix_, row_turns_, twiddles_, tile_in_, tile_out_;
};

}  // namespace echoform
