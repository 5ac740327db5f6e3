#pragma once

#include <algorithm>

#include "common/blocks/mixing/ramp.hpp"

namespace echoform {

/// How many of the coming frames pass before `amount` has come to rest at zero. A stage that stops working there
/// stops on the same frame however the blocks are cut.
inline int frames_until_off(const Ramp& amount, int frames) noexcept {
  return amount.target() == 0 ? std::min(frames, amount.frames_left()) : frames;
}

/// A delay in whole frames that reaches a new length by a crossfade. A length that is set during one waits for its end.
class DelayCrossfade {
 public:
  explicit DelayCrossfade(double rate) : fade_(rate) {}

  void set(int delay, Change change) noexcept {
    wanted_ = delay;
    if (change == Change::jump) {
      now_ = delay;
      fade_.set(1, change);
    }
    start_fade();
  }

  void advance(int frames) noexcept {
    if (!fading()) return;
    fade_.advance(frames);
    start_fade();
  }

  /// Cuts `frames` short at the end of a crossfade, where the next may begin.
  [[nodiscard]] int span(int frames) const noexcept {
    return fading() ? std::min(frames, fade_.frames_left()) : frames;
  }
  [[nodiscard]] bool fading() const noexcept { return fade_.moving(); }
  /// The share of `now` against `old`.
  [[nodiscard]] const Ramp& fade() const noexcept { return fade_; }
  [[nodiscard]] int now() const noexcept { return now_; }
  [[nodiscard]] int old() const noexcept { return fading() ? old_ : now_; }
  [[nodiscard]] int wanted() const noexcept { return wanted_; }

 private:
  void start_fade() noexcept {
    if (fading() || wanted_ == now_) return;
    old_ = now_;
    now_ = wanted_;
    fade_.set(0, Change::jump);
    fade_.set(1, Change::glide);
  }

  int now_ = 0;
  int old_ = 0;
  int wanted_ = 0;
  Ramp fade_;
};

}  // namespace echoform
