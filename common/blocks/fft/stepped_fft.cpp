#include "common/blocks/fft/stepped_fft.hpp"

#include <algorithm>
#include <numbers>

#include "common/blocks/vector/simd.hpp"

namespace echoform {

SteppedFft::SteppedFft(int bins)
    : row_size_(std::min(bins, std::max(512, bins / 64))),
      rows_(bins / row_size_),
      tile_width_(std::min(row_size_, std::max(16, 512 / rows_))),
      stride_(row_size_ + 24),
      row_fft_(row_size_),
      column_fft_(rows_, tile_width_),
      matrix_(rows_ * stride_),
      row_turns_(rows_),
      twiddles_(bins),
      tile_in_(rows_ * tile_width_),
      tile_out_(rows_ * tile_width_) {
  const auto turn = [bins](double bins_times_samples) {
    return Complex(std::polar(1.0, 2 * std::numbers::pi * bins_times_samples / bins));
  };
  for (int row = 0; row < rows_; ++row) {
    row_turns_[row] = turn(0.25 * row * row_size_);
    for (int column = 0; column < row_size_; ++column) {
      twiddles_[(column / tile_width_ * rows_ + row) * tile_width_ + column % tile_width_] =
          turn((0.25 - row) * column);
    }
  }
}

void SteppedFft::forward_tile(int tile, const float* first_half, const float* second_half) noexcept {
  const int width = tile_width_;
  if (rows_ == 1) {
    return simd::vectorised(width, [=, twiddle = twiddles_.data(), out = matrix_.data()](int i) {
      out[i] = times({first_half[i], second_half[i]}, twiddle[i]);
    });
  }
  simd::dispatch([&](auto) {
    for (int row = 0; row < rows_; ++row) {
      const int start = row * row_size_ + tile * width;
      simd::for_each(width, [re = first_half + start, im = second_half + start, out = &tile_in_[row * width],
                             turn = row_turns_[row]](int i) {
        out[i] = times({re[i], im[i]}, turn);
      });
    }
    column_fft_.forward(tile_in_.data(), tile_out_.data());
    for (int row = 0; row < rows_; ++row) {
      simd::for_each(width,
                     [in = &tile_out_[row * width], twiddle = &twiddles_[(tile * rows_ + row) * width],
                      out = &matrix_[row * stride_ + tile * width]](int i) { out[i] = times(in[i], twiddle[i]); });
    }
  });
}

void SteppedFft::inverse_tile(int tile, float* first_half, float* second_half) noexcept {
  const int width = tile_width_;
  if (rows_ == 1 && first_half == nullptr) {
    return simd::vectorised(width, [=, twiddle = twiddles_.data(), in = matrix_.data()](int i) {
      second_half[i] = times(in[i], std::conj(twiddle[i])).imag();
    });
  }
  simd::dispatch([&](auto) {
    for (int row = 0; row < rows_; ++row) {
      simd::for_each(width,
                     [in = &matrix_[row * stride_ + tile * width], twiddle = &twiddles_[(tile * rows_ + row) * width],
                      out = &tile_in_[row * width]](int i) { out[i] = times(in[i], std::conj(twiddle[i])); });
    }
    column_fft_.inverse(tile_in_.data(), tile_out_.data());
    for (int row = 0; row < rows_; ++row) {
      const int start = row * row_size_ + tile * width;
      const Complex* in = &tile_out_[row * width];
      const Complex turn = std::conj(row_turns_[row]);
      simd::for_each(width, [=](int i) { second_half[start + i] = times(in[i], turn).imag(); });
      if (first_half != nullptr)
        simd::for_each(width, [=](int i) { first_half[start + i] = times(in[i], turn).real(); });
    }
  });
}

}  // namespace echoform
