#pragma once

#include "common/blocks/moving_tap.hpp"

namespace echoform {

/// A delay that reaches a new length by running faster or slower, which bends the pitch by up to an octave.
class TapeHead {
 public:
  explicit TapeHead(double rate) : pull_(1 / (approach_s * rate)), agility_(1 / (inertia_s * rate)) {}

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
      const double wanted_speed = std::clamp(pull_ * (target_ - delay_), fastest_shrink, fastest_growth);
      speed_ += agility_ * (wanted_speed - speed_);
      delay_ += speed_;
      const bool arrived = std::abs(target_ - delay_) < resting_distance && std::abs(speed_) < resting_speed;
      if (arrived) place(target_);
      tap.set(frame, delay_);
    }
    return frame;
  }

 private:
  /// The time constants of the delay and of its speed. A ratio over four keeps the delay from overshooting.
  static constexpr double approach_s = 0.15;
  static constexpr double inertia_s = 0.03;
  /// In samples a frame: nearly an octave up, and an octave down.
  static constexpr double fastest_shrink = -0.95;
  static constexpr double fastest_growth = 0.5;
  /// In samples, and samples a frame. From here, the jump to the target cannot be heard.
  static constexpr double resting_distance = 1e-4;
  static constexpr double resting_speed = 1e-6;

  double pull_, agility_;
  double delay_ = 0, target_ = 0, speed_ = 0;
};

}  // namespace echoform
