#pragma once

#include <algorithm>
#include <vector>

#include "common/removers/deecho/copies/copy_solver.hpp"
#include "common/removers/deecho/evidence.hpp"
#include "common/spectral/log_cost.hpp"
#include "common/spectral/windowed_fft.hpp"

namespace echoform {

/// A stretch of one channel, and the log-spectral cost of any set of copies on it.
class CopyWindow : public Sliced {
 public:
  /// By analysis frame.
  using Costs = std::vector<float>;
  /// One for each copy.
  using Slopes = std::array<CopySlope, 4>;
  struct FeedbackStep {
    float change;
    double saving;
  };

  CopyWindow(Slicer& its_slicer, double rate, int max_samples);

  /// To be filled before `prepare`: the input, and the `echo_reach` samples of source that came before it.
  [[nodiscard]] std::span<float> input() noexcept { return input_; }
  [[nodiscard]] std::span<float> state() noexcept { return std::span(source_).first(reach_); }
  /// Frames far under `known_level` are taken for silence, even if the window holds nothing else.
  Task<> prepare(int samples, float known_level);

  /// Fills `output` and `source`.
  Task<> cancel(const CopySet& copies);
  /// The costs of `output` as it is.
  Task<> take_costs(Costs& costs, FrameRange range);
  /// Both of the above.
  Task<> measure(const CopySet& copies, Costs& costs);
  /// Also returns each copy's slope over `range`.
  Task<Slopes> measure_slopes(const CopySet& copies, Costs& costs, FrameRange range) {
    return measure_slopes(copies, costs, range, whole());
  }
  /// The same, but it writes only the costs in `costed`, which holds `range`.
  Task<Slopes> measure_slopes(const CopySet& copies, Costs& costs, FrameRange range, FrameRange costed);
  /// A Gauss-Newton step of the feedback.
  Task<FeedbackStep> feedback_step(const CopySet& copies);
  /// The costs if `copy` were a repetition in the wanted sound, which subtracting the *input* removes.
  Task<> measure_as_repeat(const CopySet& others, const Copy& copy, Costs& costs);
  Task<> copy_samples(const float* from, float* to, int count);

  [[nodiscard]] std::span<float> output() noexcept { return std::span(output_).first(samples_); }
  /// Follows `state` in memory.
  [[nodiscard]] std::span<float> source() noexcept { return std::span(source_).subspan(reach_, samples_); }
  /// As long as `output` with a `state` at each end, and free between measurements.
  [[nodiscard]] std::span<float> scratch() noexcept { return derivative_; }

  /// There was sound a delay before this frame, and the input is not muted now.
  [[nodiscard]] bool can_show_echo(int frame, double delay) const noexcept;
  /// From -1 to 1: how like the input in this frame is to that a delay earlier.
  [[nodiscard]] float likeness(int frame, double delay) const noexcept;
  /// The frame whose echo arrives in this one, or itself if that lies before the window.
  [[nodiscard]] int source_of(int frame, double delay) const noexcept;
  /// Whether this frame stands over the recording's noise, which has no echo.
  [[nodiscard]] bool over_noise(int frame) const noexcept { return frame_powers_[frame] > pause_threshold_; }
  [[nodiscard]] int frames_over_noise(FrameRange range) const noexcept;

  [[nodiscard]] Costs make_costs() const { return Costs(input_.size() / hop_); }
  [[nodiscard]] int frames() const noexcept { return frames_; }
  [[nodiscard]] FrameRange whole() const noexcept { return {0, frames_}; }
  [[nodiscard]] int samples() const noexcept { return samples_; }
  [[nodiscard]] int sample_at(int frame) const noexcept {
    if (frame <= 0) return 0;
    return frame < frames_ ? frame * hop_ + hop_ / 2 : samples_;
  }
  [[nodiscard]] int frame_at(double sample) const noexcept {
    return std::clamp(static_cast<int>(sample / hop_), 0, frames_);
  }
  [[nodiscard]] double rate() const noexcept { return rate_; }
  [[nodiscard]] double frames_per_second() const noexcept { return rate_ / hop_; }
  /// The mean power of a sample.
  [[nodiscard]] float level() const noexcept { return level_; }

 private:
  struct Sums {
    Spectrum cross;
    Buffer power;
  };

  Task<float> take_mean_spectrum();
  void set_floors(float noise) noexcept;
  Task<> run_loop(const CopySet& copies, const float* from, float* to);
  float frame_cost(int frame, int bins) noexcept;
  void weigh_frame() noexcept;
  void accumulate(int frame, const Copy& copy, Sums& sums) noexcept;
  CopySlope to_slope(Sums& sums) noexcept;

  double rate_;
  int reach_;
  WindowedFft fft_;
  int hop_, cost_bins_;
  double transform_cost_;
  int samples_ = 0, frames_ = 0;
  float level_ = 0, sound_threshold_ = 0, pause_threshold_ = 0;
  Buffer input_, source_, output_, derivative_;
  Buffer frame_, frame_powers_;
  ThreeBinMean three_bins_;
  /// Of the frame that was last costed.
  Buffer powers_;
  Spectrum spectrum_, delayed_;
  /// By bin: the input's mean power, the power under which nothing counts for the fit, a higher one for the costs,
  /// and the bin's share in the fit.
  Buffer means_, fit_floors_, cost_floors_, usable_;
  Buffer weights_;
  std::array<Sums, 4> sums_;
};

}  // namespace echoform
