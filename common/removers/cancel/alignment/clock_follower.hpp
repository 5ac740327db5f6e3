#pragma once

#include "common/removers/cancel/filter_bank.hpp"

namespace echoform::cancel {

/// Follows the delay as the clocks of loudspeaker and microphone drift apart. A late echo leaves an error whose phase
/// is a quarter turn from the prediction's, and which grows with frequency. A Kalman filter turns that into an offset
/// and its speed.
class ClockFollower {
 public:
  explicit ClockFollower(const Grid& grid);
  void reset() noexcept;
  /// Starts again from no offset, and keeps the speed.
  void restart() noexcept;
  /// Moves on by a frame. `change` is as for the path filter.
  void update(const Frames& echo, const Frames& error, const Buffer& weights, float change) noexcept;
  /// Moves on, or back, by some frames in which nothing is heard.
  void coast(double frames) noexcept;

  /// In samples since the restart.
  [[nodiscard]] double offset() const noexcept { return offset_s_ * grid_.rate; }

 private:
  Grid grid_;
  int bins_;
  /// The speed is in seconds a frame.
  double offset_s_ = 0, speed_ = 0;
  double offset_variance_ = 0, covariance_ = 0, speed_variance_ = 0;
};

}  // namespace echoform::cancel
