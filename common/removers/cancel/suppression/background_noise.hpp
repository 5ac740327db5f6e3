#pragma once

#include "common/removers/cancel/filter_bank.hpp"

namespace echoform::cancel {

/// The steady noise in each bin, from the least smoothed power of the last second or two (Martin, 2001). It may rise
/// only where the echo that is left cannot explain that power, or unbroken music would pass for noise.
class BackgroundNoise {
 public:
  explicit BackgroundNoise(const Grid& grid);
  void reset() noexcept;
  /// The arguments are powers: of all that is heard, and of the echo in it.
  void update(const Buffer& heard, const Buffer& residual) noexcept;

  [[nodiscard]] const Buffer& power() const noexcept { return noise_; }
  /// Includes some of what the echo could explain too.
  [[nodiscard]] const Buffer& likely_power() const noexcept { return likely_; }

 private:
  void settle(const Buffer& heard) noexcept;

  Grid grid_;
  /// The least is that of this window of time, and of the one before.
  Buffer smooth_, mean_, least_, least_before_;
  Buffer smooth_residual_, recent_residual_, noise_, likely_;
  int frames_ = 0, window_frames_ = 0;
};

}  // namespace echoform::cancel
