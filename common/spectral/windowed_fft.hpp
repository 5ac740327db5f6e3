#pragma once

#include <utility>

#include "common/blocks/fft/fft.hpp"
#include "common/blocks/vector/simd.hpp"
#include "common/spectral/windows.hpp"

namespace echoform {

/// The spectrum of one frame under a window.
class WindowedFft {
 public:
  explicit WindowedFft(Buffer window)
      : window_(std::move(window)), fft_(static_cast<int>(window_.size())), samples_(window_.size()) {}

  [[nodiscard]] int size() const noexcept { return fft_.size(); }
  [[nodiscard]] int bins() const noexcept { return fft_.bins(); }
  [[nodiscard]] const Buffer& window() const noexcept { return window_; }

  /// `spectrum` is aligned.
  void forward(const float* samples, Complex* spectrum) noexcept {
    float* windowed = samples_.data();
    simd::vectorised(size(), [=, window = window_.data()](int i) { windowed[i] = window[i] * samples[i]; });
    fft_.forward(windowed, spectrum);
  }
  /// With no window, and not normalised. It overwrites `spectrum`, and its samples last until the next call.
  const float* inverse(Complex* spectrum) noexcept {
    fft_.inverse(spectrum, samples_.data());
    return samples_.data();
  }

 private:
  Buffer window_;
  RealFft fft_;
  Buffer samples_;
};

}  // namespace echoform
