#pragma once

#include <algorithm>

#include "common/blocks/buffer.hpp"

namespace echoform {

/// The last few frames of some rows of bins.
class FrameRing {
 public:
  FrameRing(int frames, int rows, int bins)
      : frames_(frames),
        rows_(rows),
        stride_((bins / row_padding + 1) * row_padding),
        values_(static_cast<size_t>(frames) * rows * stride_) {}

  void clear() noexcept { std::fill(values_.begin(), values_.end(), 0.0F); }
  /// The oldest frame becomes the newest.
  void advance() noexcept { newest_ = (newest_ == 0 ? frames_ : newest_) - 1; }
  float* row(int age, int index = 0) noexcept { return &values_[place(age, index)]; }
  [[nodiscard]] const float* row(int age, int index = 0) const noexcept { return &values_[place(age, index)]; }

 private:
  /// Rows start on cache lines, and the gap keeps the same bin of different rows out of one set of the cache.
  static constexpr int row_padding = 16;

  [[nodiscard]] size_t place(int age, int index) const noexcept {
    const int slot = newest_ + age;
    return (static_cast<size_t>(slot < frames_ ? slot : slot - frames_) * rows_ + index) * stride_;
  }

  int frames_, rows_, stride_;
  int newest_ = 0;
  Buffer values_;
};

/// Complex spectra are two rows a channel.
constexpr int real_row(int channel) { return 2 * channel; }
constexpr int imaginary_row(int channel) { return 2 * channel + 1; }

}  // namespace echoform
