#pragma once

#include "common/blocks/block.hpp"
#include "common/blocks/buffer.hpp"

namespace echoform {

/// How sound is cut into frames for de-reverberation: the longest quick transform within 32 ms.
struct Framing {
  static constexpr int overlap = 4;

  explicit Framing(double its_rate)
      : rate(its_rate), size(std::max(64, static_cast<int>(0.032 * rate + 1e-6) / 64 * 64)) {
    while (!is_quick(size)) size -= 64;
  }

  [[nodiscard]] int hop() const noexcept { return size / overlap; }
  /// All but the one at half the rate, which is left alone. A multiple of 32.
  [[nodiscard]] int bins() const noexcept { return size / 2; }
  [[nodiscard]] int bin_at(double hz) const noexcept {
    return std::min(bins(), static_cast<int>(std::lround(hz / rate * size)));
  }
  [[nodiscard]] double hop_s() const noexcept { return hop() / rate; }
  /// The share of a running mean with this time constant that each frame replaces.
  [[nodiscard]] float smoothing(double seconds) const noexcept {
    return static_cast<float>(-std::expm1(-hop_s() / seconds));
  }

  double rate;
  int size;

 private:
  static bool is_quick(int length) noexcept {
    for (const int factor : {2, 3, 5, 7}) {
      while (length % factor == 0) length /= factor;
    }
    return length == 1;
  }
};

/// The last few frames of some rows of bins.
class FrameRing {
 public:
  FrameRing(int frames, int rows, int bins)
      : frames_(frames), rows_(rows), stride_(bins + 16), values_(static_cast<size_t>(frames) * rows * stride_) {}

  void clear() noexcept { std::fill(values_.begin(), values_.end(), 0.0F); }
  /// The oldest frame becomes the newest.
  void advance() noexcept { newest_ = (newest_ == 0 ? frames_ : newest_) - 1; }
  float* row(int age, int index = 0) noexcept { return &values_[place(age, index)]; }
  [[nodiscard]] const float* row(int age, int index = 0) const noexcept { return &values_[place(age, index)]; }

 private:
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
