#pragma once

#include "common/blocks/delay/wander.hpp"
#include "common/blocks/mixing/ramp.hpp"

namespace echoform::tape {

/// The uneven speed of a tape, as a random change of the delay: slow wow, and quick flutter.
class Wobble {
 public:
  /// The most by which it moves a delay either way.
  static constexpr double widest_ms = 6.5;

  explicit Wobble(double rate) : rate_(rate), wow_(rate, depth_glide_ms), flutter_(rate, depth_glide_ms) { reset(); }

  void reset() noexcept {
    slow_ = Wander(1);
    quick_ = Wander(2);
    plan();
  }

  /// Both from 0 to 1.
  void set(float wow, float flutter, Change change) noexcept {
    const auto frames_per_ms = static_cast<float>(rate_ / 1000);
    wow_.set(wow * wow_swing_ms * frames_per_ms, change);
    flutter_.set(flutter * flutter_swing_ms * frames_per_ms, change);
  }
  [[nodiscard]] bool off() const noexcept { return wow_.rests_at(0) && flutter_.rests_at(0); }

  /// The change in frames. `grid_phase` is the place of the first frame among `max_frames`.
  void next(int grid_phase, int frames, float* offsets) noexcept {
    if (grid_phase == 0) plan();
    const auto step = [=, slow = slow_curve_, quick = quick_curve_](int i, float wow, float flutter) {
      offsets[i] = wow * (slow.at(grid_phase + i) - 0.5F) + flutter * (quick.at(grid_phase + i) - 0.5F);
    };
    // A kernel of its own, since inside the echo's it would run out of registers.
    simd::dispatch([&](auto) { for_each_frame(frames, step, wow_, flutter_); });
    advance_all(frames, wow_, flutter_);
  }

 private:
  /// At full depth the pitch strays by about 0.4% (wow) and 0.25% (flutter), as on a worn machine.
  static constexpr float wow_swing_ms = 12;
  static constexpr double wow_points_per_s = 1.6;
  static constexpr float flutter_swing_ms = 0.6F;
  static constexpr double flutter_points_per_s = 20;
  /// A change of depth moves the delay too, and a quicker one would be heard as a bend.
  static constexpr double depth_glide_ms = 300;

  void plan() noexcept {
    slow_curve_ = slow_.next_block(wow_points_per_s / rate_);
    quick_curve_ = quick_.next_block(flutter_points_per_s / rate_);
  }

  double rate_;
  Ramp wow_, flutter_;
  Wander slow_, quick_;
  Wander::Curve slow_curve_{}, quick_curve_{};
};

}  // namespace echoform::tape
