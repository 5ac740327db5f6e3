// Echoes that are copies of their source, as software and cables make them.
//
//   echo(n) = sum over copies of (taps * source)(n - start),  source = wanted + feedback echo
#pragma once

#include <array>
#include <span>

#include "common/blocks/filters/fir.hpp"
#include "common/removers/deecho/echo.hpp"

namespace echoform {

/// The inverse is stable while the gain around its loop is under 1.
inline constexpr float max_loop_gain = 0.9995F;

struct Copy {
  /// Taps for a short filter, such as a treble cut. A bass cut rings for longer, and may take all of them.
  static constexpr int short_length = 80, length = 384;
  /// The tap at which the copy arrives. Those before it are for fractional delay, those after also for colour.
  static constexpr int lead = 20;
  static constexpr int sinc_half_width = 16;
  using Taps = std::array<float, length>;

  /// An uncoloured copy. Delays are in samples.
  static Copy plain(double delay, float gain) noexcept;

  /// The same, but before its source by as much.
  [[nodiscard]] Copy mirrored() const noexcept;
  void scale(float factor) noexcept;
  /// Takes `share` of the copy of `source` from `out`. Both point at the same moment.
  void subtract(const float* source, float* out, int frames, float share = 1) const noexcept {
    subtract_delayed(source - start, out, frames, share);
  }
  /// The same, where `delayed` points `start` samples earlier.
  void subtract_delayed(const float* delayed, float* out, int frames, float share = 1) const noexcept {
    add_fir(std::span(taps).subspan(first_tap(), tap_count()), delayed - first_tap(), out, frames, -share);
  }
  [[nodiscard]] int first_tap() const noexcept { return coloured() ? 0 : lead - sinc_half_width; }
  [[nodiscard]] int tap_count() const noexcept { return coloured() ? filter_taps : 2 * sinc_half_width + 1; }
  [[nodiscard]] bool coloured() const noexcept { return filter_taps > 0; }
  bool operator==(const Copy&) const = default;

  double delay = 0;
  /// Of a coloured copy, the gain at its strongest frequency.
  float gain = 0;
  /// 0 for a plain copy.
  int filter_taps = 0;
  /// The lag of taps[0].
  int start = 0;
  Taps taps{};
};

struct CopySet : SmallList<Copy, 4> {
  /// The share of the echo that echoes again: 0 for single copies, 1 where the output finds its way back to the
  /// input, and any other value in a delay effect.
  float feedback = 0;

  [[nodiscard]] float summed_gain() const noexcept;
  [[nodiscard]] float loop_gain() const noexcept { return summed_gain() * std::abs(1 - feedback); }
  /// Adds a copy as the last, in place of any that it overlaps, and keeps the set stable.
  void put(const Copy& copy) noexcept;
  [[nodiscard]] CopySet without(int index) const noexcept;
  /// The copy whose first `short_length` taps cover this delay, or null.
  [[nodiscard]] const Copy* at(double delay) const noexcept;
  void keep_stable() noexcept;
  /// Null if there is none.
  [[nodiscard]] const Copy* strongest() const noexcept;
  [[nodiscard]] const Copy& newest() const noexcept { return (*this)[size() - 1]; }
  [[nodiscard]] double longest_delay() const noexcept;
  [[nodiscard]] Echo described(const Copy& copy, double rate) const noexcept;
  bool operator==(const CopySet& other) const noexcept;

  /// How many frames can be cancelled before they depend on each other, up to `frames`.
  [[nodiscard]] int independent(int frames) const noexcept;
  /// The Slicer's cost of one frame.
  [[nodiscard]] double cost() const noexcept;
  /// Fills `out` and `source`, which has `echo_reach` samples before it.
  void cancel(const float* in, float* source, float* out, int frames) const noexcept;
  /// Fills `source` alone, which may be `in`.
  void run_loop(const float* in, float* source, int frames) const noexcept;
};

/// Whether a copy with this delay, in samples, is an echo and not a doubling.
inline bool is_echo_delay(double delay, double rate) noexcept {
  const bool has_room_for_taps = delay > 2 * Copy::lead;
  return has_room_for_taps && delay > shortest_fitted_s * rate && delay < longest_fitted_s * rate;
}

/// The highest gain of a filter on a fine grid of frequencies.
float peak_gain(std::span<const float> taps) noexcept;
/// Between the grid's points, the gain of so many taps is higher by at most this factor (Bernstein's inequality).
float peak_margin(int taps) noexcept;

}  // namespace echoform
