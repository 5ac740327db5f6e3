#pragma once

#include "common/blocks/filters/mean_pace.hpp"
#include "common/blocks/vector/simd.hpp"
#include "common/spectral/stft.hpp"

namespace echoform {

/// Follows a channel's DC offset in its spectra. The window spreads an offset over the low bins, where it would hide a
/// quiet voice.
class DcOffset {
 public:
  explicit DcOffset(const Framing& framing)
      : real_(framing.bins()), imaginary_(framing.bins()), pace_(framing.smoothing(memory_s)) {
    const Buffer ones(framing.size, 1);
    FrameTransform(framing).analyse(ones.data(), real_.data(), imaginary_.data());
  }

  void reset() noexcept { pace_.reset(); }
  /// Takes the offset out of the next frame, and returns it. Digital silence stays silent.
  float remove(float* real, float* imaginary) noexcept {
    if (real[0] == 0) reset();
    const float pace = pace_.next();
    offset_ = (1 - pace) * offset_ + pace * real[0] / real_[0];
    add(-offset_, real, imaginary);
    return offset_;
  }
  /// Adds the spectrum of any offset to a frame.
  void add(float offset, float* real, float* imaginary) const noexcept {
    simd::vectorised(static_cast<int>(real_.size()), [=, unit_real = real_.data(), unit = imaginary_.data()](int k) {
      real[k] += offset * unit_real[k];
      imaginary[k] += offset * unit[k];
    });
  }

 private:
  static constexpr double memory_s = 0.1;

  /// The spectrum of an offset of 1.
  Buffer real_, imaginary_;
  MeanPace pace_;
  float offset_ = 0;
};

}  // namespace echoform
