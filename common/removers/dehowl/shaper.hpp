#pragma once

#include "common/measure/reduction_meter.hpp"
#include "common/removers/dehowl/loop_watch.hpp"

namespace echoform::dehowl {

/// The filter on the way out. It turns down the bands that ring. It also shifts frequencies a little (Schroeder, 1964),
/// so that a held note differs from its own feedback.
class Shaper {
 public:
  explicit Shaper(const Timing& timing);
  void reset() noexcept;

  /// Makes the coming hop's filter. `sound` is the last frame's power by bin, and `misfit` the loop filter's.
  void design(const LoopWatch& watch, const Buffer& sound, const Buffer& misfit) noexcept;
  /// One padded step, at `place` in the hop. `in` has `2 * delay()` samples before it.
  void apply(const float* in, int place, float* out) noexcept;

  [[nodiscard]] int delay() const noexcept { return timing_.latency - timing_.step; }
  /// How far the loop's gain is thought to lie under howling.
  [[nodiscard]] float margin_db() const noexcept { return margin_db_; }
  /// The deepest cut in one of the reduction meter's octaves.
  [[nodiscard]] float cut_db(int octave) const noexcept { return cuts_db_[octave]; }

 private:
  /// The filter is set at every this many bins.
  static constexpr int knot_bins = 8;

  void set_gains(const LoopWatch& watch, const Buffer& sound, const Buffer& misfit) noexcept;
  void measure_cuts() noexcept;

  Timing timing_;
  RealFft fft_;
  Buffer window_, samples_;
  Spectrum response_;
  /// The hop fades from the first to the second.
  Buffer old_taps_, taps_, old_output_;
  /// By knot: the gain, and the recent peak of the power.
  Buffer gains_, peaks_;
  double angle_ = 0;
  float margin_db_ = 0;
  std::array<float, ReductionMeter::bands> cuts_db_{};
};

}  // namespace echoform::dehowl
