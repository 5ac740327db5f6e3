#pragma once

#include "common/blocks/random.hpp"
#include "common/removers/cancel/learned/network.hpp"

namespace echoform::cancel {

/// Turns down the echo that the linear stage leaves, by the network's gains, and puts comfort noise in place of the
/// steady noise that went with it.
class Suppressor {
 public:
  /// `noise_loss` is the filter bank's.
  Suppressor(const Grid& grid, float noise_loss);
  void reset() noexcept;

  /// Where the predicted `echo` lies under the floor, that floor is surely noise.
  void hear_between_echoes(const Buffer& noise_floor, const Buffer& echo) noexcept;
  /// The gains are raised to the power `strength`, so 1 is usual.
  void update(const Features& features, const Buffer& noise_floor, float strength) noexcept;
  /// `share` is this microphone's part of the noise.
  void apply(Frame& error, float share) const noexcept;
  [[nodiscard]] const Estimate& estimate() const noexcept { return estimate_; }

 private:
  Grid grid_;
  float noise_loss_;
  EchoNetwork network_;
  Estimate estimate_{};
  Cells mean_noise_{};
  MeanPace noise_pace_;
  Buffer gain_, fill_, sure_noise_;
  /// Random phases, which are read from another start for each frame.
  Frame phases_;
  Random random_;
  int phase_start_ = 0;
};

}  // namespace echoform::cancel
