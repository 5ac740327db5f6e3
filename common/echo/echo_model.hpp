// x(n) = s(n) + sum over echoes of (taps * s)(n - start), and its inverse.
#pragma once

#include <span>

#include "common/blocks/fir.hpp"
#include "common/blocks/small_list.hpp"

namespace echoform {

inline constexpr double shortest_echo_s = 0.015;
inline constexpr double longest_echo_s = 2;
inline constexpr double sound_speed_m_s = 343;
/// The inverse is stable while the echoes' highest gains sum to less than 1.
inline constexpr float max_loop_gain = 0.9995F;

struct Echo {
  static constexpr int length = 80;
  /// The tap at which the echo arrives. Those before it are for fractional delay, those after also for colour.
  static constexpr int lead = 20;
  static constexpr int sinc_half_width = 16;
  using Taps = std::array<float, length>;

  /// An uncoloured copy. Delays are in samples.
  static Echo plain(double delay, float gain) noexcept;

  void scale(float factor) noexcept;
  /// out[i] -= the echo of a signal, where `at_start` points `start` samples before out[0] in that signal.
  void subtract(const float* at_start, float* out, int frames) const noexcept {
    const int first = coloured ? 0 : lead - sinc_half_width;
    add_fir(std::span(taps).subspan(first, tap_count()), at_start - first, out, frames, -1);
  }
  [[nodiscard]] int tap_count() const noexcept { return coloured ? length : 2 * sinc_half_width + 1; }

  double delay = 0;
  /// Of a coloured echo, the gain at its strongest frequency.
  float gain = 0;
  bool coloured = false;
  /// The lag of taps[0].
  int start = 0;
  Taps taps{};
};

struct EchoModel : SmallList<Echo, 4> {
  [[nodiscard]] float loop_gain() const noexcept;
  /// Adds an echo as the last, in place of any that it overlaps, and keeps the model stable.
  void put(const Echo& echo) noexcept;
  /// The echo whose taps cover this delay, or null.
  [[nodiscard]] const Echo* at(double delay) const noexcept;
  void keep_stable() noexcept;
  /// Null if there is none.
  [[nodiscard]] const Echo* strongest() const noexcept;
  [[nodiscard]] double longest_delay() const noexcept;
  /// How many frames can be cancelled before they depend on each other, up to `frames`.
  [[nodiscard]] int independent(int frames) const noexcept;
  /// The Slicer's cost of one frame.
  [[nodiscard]] double cost() const noexcept;
  /// y(n) = x(n) - echoes of y, where y[0] has `echo_reach` samples before it. x may be y.
  void cancel(const float* x, float* y, int frames) const noexcept;
};

/// How far back any model reads.
inline int echo_reach(double rate) noexcept {
  return static_cast<int>(1.01 * longest_echo_s * rate) + 2 * Echo::length;
}
inline bool is_echo_delay(double delay, double rate) noexcept {
  return delay > 0.95 * shortest_echo_s * rate && delay > 2 * Echo::lead && delay < 1.01 * longest_echo_s * rate;
}

/// The highest gain of a filter at any frequency, never too low by more than 0.5%.
float peak_gain(const Echo::Taps& taps) noexcept;

}  // namespace echoform
