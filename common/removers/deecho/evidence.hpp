#pragma once

#include <cmath>

namespace echoform {

/// A held note is its own echo at each multiple of its period, so an echo must earn this share of its saving elsewhere.
constexpr double least_share_outside_notes = 0.35;

/// A range of analysis frames.
struct FrameRange {
  int begin = 0;
  int end = 0;

  [[nodiscard]] int size() const noexcept { return end - begin; }
};

/// How much cancelling an echo lowers the cost of some frames. A frame's cost is the sum of the natural logarithms of
/// its bins' powers, so a saving is in nats. It is large when pauses and spectral valleys get deeper.
struct Evidence {
  double saving = 0;
  double squares = 0;
  double magnitudes = 0;
  int frames = 0;

  void add(double frame_saving) noexcept {
    saving += frame_saving;
    squares += frame_saving * frame_saving;
    magnitudes += std::abs(frame_saving);
    frames += frame_saving != 0 ? 1 : 0;
  }
  /// The saving in standard deviations, if frames were better or worse by chance alone.
  [[nodiscard]] double significance() const noexcept { return saving / std::sqrt(squares + 1e-9); }
  [[nodiscard]] double per_frame() const noexcept { return frames > 0 ? saving / frames : 0; }
  /// From 0 when frames improve by chance, to 1 when all do.
  [[nodiscard]] float confidence() const noexcept { return saving > 0 ? static_cast<float>(saving / magnitudes) : 0; }
};

}  // namespace echoform
