#pragma once

#include "common/spectral/stft.hpp"

namespace echoform {

/// Follows the steady noise in each bin, as the lowest recent power, and tells whether anything sounds above it.
class NoiseFloor {
 public:
  NoiseFloor(const Framing& framing, int bins);

  void reset() noexcept;
  void add(const Buffer& powers) noexcept;

  [[nodiscard]] const Buffer& noise() const noexcept { return noise_; }
  /// The power of the last few frames, by bin.
  [[nodiscard]] const Buffer& recent() const noexcept { return recent_; }
  [[nodiscard]] bool sounding() const noexcept { return sounding_; }
  /// Whether the frame holds nothing at all.
  [[nodiscard]] bool silent() const noexcept { return silent_; }

 private:
  Framing framing_;
  Buffer blurred_, recent_, noise_;
  float loudest_ = 0;
  int frames_heard_ = 0;
  bool sounding_ = false, silent_ = true;
};

}  // namespace echoform
