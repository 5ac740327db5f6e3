#pragma once

#include "common/blocks/fft/butterflies.hpp"
#include "common/blocks/fft/fft.hpp"

namespace echoform {

/// A transform of 2N real samples to N bins, cut into steps of under a microsecond, for work that must be spread over
/// many blocks. N is a power of two, and at least 64.
///
/// 1. The first half of the samples becomes the real part of N complex samples, and the second half the imaginary part.
///    These are taken as a polynomial modulo x^N - i. A product of two such spectra is a convolution over 2N samples in
///    which the part that wraps round changes sign (Crandall and Fagin's right-angle convolution).
/// 2. The N samples are laid out as a matrix. The first levels of butterflies stay within its columns, and are done a
///    tile of several columns at a time. The rest stay within its rows.
///
/// The order of the bins depends on the vector width, which does not matter to work that treats all bins alike. Not
/// sorting them is what makes this faster than FFTW. A round trip scales by N. The costs are in the Slicer's
/// nanoseconds.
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

  /// To transform, call `forward_tile` for every tile. Then `forward_row` gives the bins of each row, once.
  void forward_tile(int tile, const float* first_half, const float* second_half) noexcept;
  void forward_row(int row, Complex* bins) noexcept;
  /// To transform back, call `inverse_row` for every row, then `inverse_tile` for every tile. `first_half` may be null.
  void inverse_row(int row, const Complex* bins) noexcept;
  void inverse_tile(int tile, float* first_half, float* second_half) noexcept;

 private:
  template <fft::Direction direction>
  void transform_tile(int tile, fft::Planes samples) noexcept;
  template <fft::Direction direction, class Bins>
  void transform_row(int row, Bins* row_bins) noexcept;

  int row_size_, rows_, tile_width_;
  /// From one row to the next: a little more than a row, since rows a power of two apart would crowd the same cache
  /// sets.
  int stride_;
  /// Each row holds its real parts, then its imaginary parts.
  Buffer matrix_;
  /// The twiddle factors' real parts, then their imaginary parts.
  Buffer twiddles_;
};

}  // namespace echoform
