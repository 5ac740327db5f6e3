#pragma once

#include "common/blocks/delay/delay_line.hpp"
#include "common/blocks/delay/lagrange.hpp"
#include "common/blocks/mixing/ramp.hpp"

namespace echoform {

/// A fixed delay of at least one sample, rounded to the nearest.
inline int whole_delay(double ms, double rate) noexcept { return std::max(1, to_frames(ms, rate)); }

/// A reading point on delay lines. It reaches a new delay by a crossfade, which neither clicks nor bends the pitch.
class Tap {
 public:
  Tap() = default;
  explicit Tap(double rate) : fade_(rate) {}

  void set(double delay, Change change) noexcept {
    wanted_ = delay;
    if (change == Change::jump) {
      now_ = Point(delay);
      fade_.set(1, change);
    }
    start_fade();
  }

  /// How many frames can be read before they depend on samples that are not yet written.
  [[nodiscard]] int readable() const noexcept {
    return span(std::min(now_.nearest, fading() ? old_.nearest : now_.nearest));
  }

  /// Cuts `frames` short at the end of a crossfade, where the next may begin.
  [[nodiscard]] int span(int frames) const noexcept {
    return fading() ? std::min(frames, fade_.frames_left()) : frames;
  }

  /// Returns the delayed frames. They lie in the line itself if the delay is whole and steady, and otherwise in
  /// `scratch`. If this span's input is in the line already, `written` is its number of frames.
  const float* read(const DelayLine& line, int frames, Scratch& scratch, int written = 0) const noexcept {
    const float* now = now_.read(line, frames, scratch, written);
    if (!fading()) return now;
    Scratch old_scratch;
    const float* old = old_.read(line, frames, old_scratch, written);
    float* mixed = scratch.data();
    simd::for_each(frames, [=, fade = fade_](int i) { mixed[i] = old[i] + fade.at(i) * (now[i] - old[i]); });
    return mixed;
  }

  void advance(int frames) noexcept {
    if (!fading()) return;
    fade_.advance(frames);
    start_fade();
  }

  [[nodiscard]] bool fading() const noexcept { return fade_.moving(); }
  [[nodiscard]] double delay() const noexcept { return wanted_; }

 private:
  /// One fixed delay, with the weights that interpolate it.
  struct Point {
    Point() = default;
    explicit Point(double samples) : delay(samples), nearest(static_cast<int>(samples)) {
      const auto fraction = static_cast<float>(samples - nearest);
      whole = fraction == 0;
      if (whole) return;
      if (nearest >= 3) {
        weights = lagrange_weights(1 - fraction);
        nearest -= 2;
      } else {  // Too short for three samples on either side, so it is interpolated in a straight line.
        weights = {0, 0, 0, 0, fraction, 1 - fraction};
      }
    }

    const float* read(const DelayLine& line, int frames, Scratch& scratch, int written) const noexcept {
      if (whole) return line.past(nearest + written);
      const float* x = line.past(nearest + written + lagrange_points - 1);
      float* out = scratch.data();
      simd::for_each(frames, [=, w = weights](int i) {
        out[i] = w[0] * x[i] + w[1] * x[i + 1] + w[2] * x[i + 2] + w[3] * x[i + 3] + w[4] * x[i + 4] + w[5] * x[i + 5];
      });
      return out;
    }

    double delay = 1;
    /// The delay of the newest sample that is read.
    int nearest = 1;
    bool whole = true;
    std::array<float, lagrange_points> weights{};
  };

  void start_fade() noexcept {
    if (fading() || wanted_ == now_.delay) return;
    old_ = now_;
    now_ = Point(wanted_);
    fade_.set(0, Change::jump);
    fade_.set(1, Change::glide);
  }

  Point now_;
  Point old_;
  double wanted_ = 1;
  Ramp fade_;
};

}  // namespace echoform
