#pragma once

#include "common/blocks/moving_tap.hpp"

namespace echoform {

/// A delay that reaches a new length by running faster or slower, which bends the pitch by up to an octave.
class TapeHead {
 public:
  explicit TapeHead(double rate) : pull_(1 / (0.15 * rate)), agility_(1 / (0.03 * rate)) {}

  void place(double delay) noexcept {
    delay_ = target_ = delay;
    speed_ = 0;
  }
  void aim(double delay) noexcept { target_ = delay; }
  [[nodiscard]] bool moving() const noexcept { return delay_ != target_ || speed_ != 0; }
  [[nodiscard]] double delay() const noexcept { return delay_; }

  /// Sets `tap` for up to `frames` frames, and returns how many: fewer if it comes to rest.
  int move(MovingTap& tap, int frames) noexcept {
    int frame = 0;
    for (; frame < frames && moving(); ++frame) {
      // The speed follows five times faster than the place, so it does not overshoot.
      speed_ += agility_ * (std::clamp(pull_ * (target_ - delay_), -0.95, 0.5) - speed_);
      delay_ += speed_;
      if (std::abs(target_ - delay_) < 1e-4 && std::abs(speed_) < 1e-6) place(target_);
      tap.set(frame, delay_);
    }
    return frame;
  }

 private:
  double pull_, agility_;
  double delay_ = 0, target_ = 0, speed_ = 0;
};

}  // namespace echoform
