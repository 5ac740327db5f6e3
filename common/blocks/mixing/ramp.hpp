#pragma once

#include "common/blocks/block.hpp"
#include "common/blocks/vector/simd.hpp"

namespace echoform {

/// A value that moves to its target in a straight line. Each sample's value comes from the count of samples left,
/// so it is the same however the blocks are cut.
class Ramp {
 public:
  Ramp() = default;
  explicit Ramp(double rate, double ms = glide_ms) : length_(std::max(1, to_frames(ms, rate))) {}

  void set(float target, Change change) noexcept {
    if (change == Change::jump) {
      left_ = 0;
    } else if (target != target_) {
      step_ = (target - at(-1)) / static_cast<float>(length_);
      left_ = length_;
    }
    target_ = target;
  }

  /// The value `ahead` samples into the coming block.
  [[nodiscard]] float at(int ahead) const noexcept {
    const int left = left_ - 1 - ahead;
    return target_ - step_ * static_cast<float>(left > 0 ? left : 0);
  }
  void advance(int frames) noexcept { left_ = std::max(left_ - frames, 0); }

  [[nodiscard]] float target() const noexcept { return target_; }
  [[nodiscard]] int frames_left() const noexcept { return left_; }
  [[nodiscard]] bool moving() const noexcept { return left_ > 0; }
  [[nodiscard]] bool rests_at(float value) const noexcept { return left_ == 0 && target_ == value; }

 private:
  float target_ = 0;
  float step_ = 0;
  int left_ = 0;
  int length_ = 1;
};

/// Calls `body(i, value...)` for each frame with the ramps' values. While all rest, the loop gets constants.
template <class Body, class... Ramps>
void for_each_frame(int frames, Body body, const Ramps&... ramps) noexcept {
  if ((ramps.moving() || ...)) {
    simd::for_each(frames, [=](int i) { body(i, ramps.at(i)...); });
  } else {
    [=](auto... values) { simd::for_each(frames, [=](int i) { body(i, values...); }); }(ramps.target()...);
  }
}

template <class... Movers>
void advance_all(int frames, Movers&... movers) noexcept {
  (movers.advance(frames), ...);
}

}  // namespace echoform
