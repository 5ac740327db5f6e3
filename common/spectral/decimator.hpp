#pragma once

#include "common/blocks/buffer.hpp"
#include "common/blocks/filters/fir.hpp"

namespace echoform {

/// Divides a rate by a whole number, behind a symmetric low-pass whose gain is 1.
class Decimator {
 public:
  /// The filter reaches `half_width` samples of the lower rate to either side. Wider leaves fewer aliases.
  /// It is a multiple of 4, so that the taps fill whole vectors.
  Decimator(int factor, int half_width) : factor_(factor), taps_(factor == 1 ? 1 : 2 * half_width * factor + 1) {
    const int middle = length() / 2;
    for (int j = -middle; j <= middle; ++j)
      taps_[middle + j] = static_cast<float>(windowed_sinc(static_cast<double>(j) / factor, half_width) / factor);
  }

  [[nodiscard]] const Buffer& taps() const noexcept { return taps_; }
  [[nodiscard]] int length() const noexcept { return static_cast<int>(taps_.size()); }

  /// Writes `count` samples, of which the first is the filter over the input from `oldest` on.
  void run(const float* oldest, float* out, int count) const noexcept;

 private:
  int factor_;
  Buffer taps_;
};

}  // namespace echoform
