#pragma once

#include "common/removers/cancel/linear/path_filter.hpp"

namespace echoform::cancel {

/// How a loudspeaker and its amplifier bend the peaks of what they play: the input plus a few fixed shapes, whose
/// amounts a small Kalman filter learns from what the path filter leaves.
class LoudspeakerCurve {
 public:
  static constexpr int shapes = 4;

  explicit LoudspeakerCurve(const Grid& grid);
  void reset() noexcept;

  /// The shapes are scaled to the highest sample so far.
  void note_peak(const float* samples, int count) noexcept;
  /// Adds `scale` times the bent samples to `sums`.
  void add_bent(const float* samples, float scale, float* sums) const noexcept;
  /// Takes the frame that became the path filter's tap `age`.
  void observe(const float* samples, int age, FilterBank& bank, const PhaseRamp& alignment) noexcept;
  void learn(const PathFilter& path, const Frame& error, const Buffer& weights) noexcept;

 private:
  int size_;
  double forgetting_;
  int bins_;
  Buffer samples_;
  /// Each shape as it is played, and as the first microphone would hear it.
  std::vector<FrameHistory> shaped_;
  Frames heard_;
  float peak_ = 0;
  std::array<double, shapes> amounts_{};
  /// The inverse of the amounts' covariance.
  std::array<std::array<double, shapes>, shapes> information_{};
};

}  // namespace echoform::cancel
