#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "common/blocks/delay/moving_tap.hpp"
#include "common/blocks/mixing/crossfade.hpp"
#include "common/effects/tape/wobble.hpp"

namespace echoform::tape {

/// Where an echo reads its line. It reaches a new delay by a crossfade, or by running faster or slower like a tape,
/// which bends the pitch by up to an octave. Call `read` from inside simd::dispatch.
class PlayHead {
 public:
  explicit PlayHead(double rate)
      : pull_(1 / (approach_s * rate)),
        agility_(1 / (spin_up_s * rate)),
        half_wobble_delay_(half_wobble_delay_ms * rate / 1000),
        crossfade_(rate) {}

  void set(int delay, bool bends, Change change) noexcept {
    wanted_ = delay;
    bends_ = bends;
    if (change == Change::glide) return;
    crossfade_.set(delay, change);
    place(delay);
  }

  [[nodiscard]] double longest_delay() const noexcept { return std::max<double>(wanted_, delay_); }
  [[nodiscard]] bool rests() const noexcept { return delay_ == wanted_ && !running() && !crossfade_.fading(); }
  /// While it rests.
  [[nodiscard]] int delay() const noexcept { return wanted_; }

  /// Starts the move that is due, and returns how many of `frames` can be read at once.
  int prepare(int frames, bool wobbles) noexcept {
    if (running() || (bends_ && !crossfade_.fading())) {
      target_ = wanted_;
      crossfade_.set(wanted_, Change::jump);
    } else if (!bends_) {
      place(wanted_);
      crossfade_.set(wanted_, Change::glide);
    }
    const int nearest = running() ? static_cast<int>(delay_) : std::min(crossfade_.now(), crossfade_.old());
    // A moving head may come closer to the write head within the span.
    const int clear = running() || wobbles ? nearest / 3 - MovingTap::least_delay : nearest;
    return crossfade_.span(std::clamp(clear, 1, frames));
  }

  /// The next frames: in the line itself where possible. `wobble` is null, or a Wobble's offsets.
  const float* read(const DelayLine& line, int frames, const float* wobble) noexcept {
    if (running()) return read_running(line, frames, wobble);
    const float* now = read_fixed(line, crossfade_.now(), frames, wobble, read_);
    if (!crossfade_.fading()) return now;
    const float* old = read_fixed(line, crossfade_.old(), frames, wobble, old_read_);
    float* mixed = read_.data();
    simd::for_each(frames,
                   [=, fade = crossfade_.fade()](int i) { mixed[i] = old[i] + fade.at(i) * (now[i] - old[i]); });
    crossfade_.advance(frames);
    return mixed;
  }

 private:
  /// The speed follows five times faster than the place, so it does not overshoot.
  static constexpr double approach_s = 0.15;
  static constexpr double spin_up_s = 0.03;
  /// In frames of delay a frame: nearly an octave up, and an octave down.
  static constexpr double fastest_shrinking = -0.95;
  static constexpr double fastest_growth = 0.5;
  static constexpr double arrived_frames = 1e-4;
  static constexpr double stopped_speed = 1e-6;
  /// A short loop of tape wobbles less: this delay gets half. So no delay is moved by over a quarter of itself.
  static constexpr double half_wobble_delay_ms = 4 * Wobble::widest_ms;

  [[nodiscard]] bool running() const noexcept { return delay_ != target_ || speed_ != 0; }
  [[nodiscard]] float wobble_share(double delay) const noexcept {
    return static_cast<float>(delay / (delay + half_wobble_delay_));
  }

  void place(double delay) noexcept {
    delay_ = delay;
    target_ = delay;
    speed_ = 0;
  }

  const float* read_fixed(const DelayLine& line, int delay, int frames, const float* wobble, Scratch& out) noexcept {
    if (wobble == nullptr) return line.past(delay);
    simd::for_each(frames, [=, this, share = wobble_share(delay)](int i) { tap_.set(i, delay, share * wobble[i]); });
    return read_tap(line, frames, out);
  }

  const float* read_running(const DelayLine& line, int frames, const float* wobble) noexcept {
    for (int i = 0; i < frames; ++i) {
      const double wanted_speed = std::clamp(pull_ * (target_ - delay_), fastest_shrinking, fastest_growth);
      speed_ += agility_ * (wanted_speed - speed_);
      delay_ += speed_;
      if (std::abs(target_ - delay_) < arrived_frames && std::abs(speed_) < stopped_speed) place(target_);
      const auto whole = static_cast<int>(delay_);
      const float wobbled = wobble == nullptr ? 0 : wobble_share(delay_) * wobble[i];
      tap_.set(i, whole, static_cast<float>(delay_ - whole) + wobbled);
    }
    return read_tap(line, frames, read_);
  }

  /// A kernel of its own, since Clang would find the echo's too long to inline it.
  const float* read_tap(const DelayLine& line, int frames, Scratch& out) const noexcept {
    simd::dispatch([&]<class Lanes>(Lanes) { tap_.read<Lanes>(line, frames, 0, out.data()); });
    return out.data();
  }

  double pull_, agility_, half_wobble_delay_;
  int wanted_ = 1;
  bool bends_ = false;
  DelayCrossfade crossfade_;
  double delay_ = 1;
  double target_ = 1;
  double speed_ = 0;
  MovingTap tap_;
  Scratch read_{}, old_read_{};
};

}  // namespace echoform::tape
