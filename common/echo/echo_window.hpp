#pragma once

#include <vector>

#include "common/blocks/fft.hpp"
#include "common/blocks/slicer.hpp"
#include "common/echo/echo_solver.hpp"

namespace echoform {

/// A range of analysis frames.
struct FrameRange {
  int begin = 0;
  int end = 0;
};

/// A stretch of one channel, and the cost of any echo model on it: the log power of the output's spectrogram, summed.
/// The true inverse makes pauses and spectral valleys deepest.
class EchoWindow : public Sliced {
 public:
  /// By analysis frame.
  using Costs = std::vector<float>;

  EchoWindow(Slicer& its_slicer, double rate, int max_samples);

  /// To be filled before `prepare`: the input, and the `echo_reach` samples of output that came before it.
  [[nodiscard]] std::span<float> input() noexcept { return input_; }
  [[nodiscard]] std::span<float> state() noexcept { return {output_.data(), static_cast<size_t>(reach_)}; }
  /// Frames far under `known_level` are taken for silence, even if the window holds nothing else.
  Task<> prepare(int samples, float known_level, Costs& costs);

  /// Cancels `model` into `output`, and fills `costs`.
  Task<> measure(const EchoModel& model, Costs& costs) { return scan(model, costs, {}); }
  /// Also takes each echo's `slope` over `range`.
  Task<> measure_slopes(const EchoModel& model, Costs& costs, FrameRange range) { return scan(model, costs, range); }
  /// The costs if `echo` were a repetition in the source itself, which subtracting the *input* removes.
  Task<> measure_as_repeat(const EchoModel& model, const Echo& echo, Costs& costs);
  Task<> cancel(const EchoModel& model);
  Task<> copy(const float* from, float* to, int count);
  Task<> take_costs(Costs& costs, FrameRange range);

  [[nodiscard]] const EchoSlope& slope(int echo) const noexcept { return slopes_[echo]; }
  [[nodiscard]] std::span<float> output() noexcept { return {&output_[reach_], static_cast<size_t>(samples_)}; }
  /// As long as `output` with a `state` at each end, and free between measurements.
  [[nodiscard]] std::span<float> scratch() noexcept { return derivative_; }
  /// Whether this frame can show an echo of this delay: there was sound then, and the input is not muted now.
  [[nodiscard]] bool tells(int frame, double delay) const noexcept;
  /// The frame whose echo arrives in this one, or itself if that lies before the window.
  [[nodiscard]] int source_of(int frame, double delay) const noexcept;
  /// Whether this frame stands over the recording's noise, which has no echo.
  [[nodiscard]] bool over_noise(int frame) const noexcept { return frame_powers_[frame] > pause_threshold_; }
  /// Whether what sounded a delay before lies inside the window.
  [[nodiscard]] bool reaches(int frame, double delay) const noexcept { return frame * hop_ >= delay; }

  [[nodiscard]] Costs make_costs() const { return Costs(input_.size() / hop_); }
  [[nodiscard]] int frames() const noexcept { return frames_; }
  [[nodiscard]] int samples() const noexcept { return samples_; }
  [[nodiscard]] int sample_at(int frame) const noexcept {
    return frame <= 0 ? 0 : std::min(frame < frames_ ? frame * hop_ + hop_ / 2 : samples_, samples_);
  }
  [[nodiscard]] int frame_at(double sample) const noexcept {
    return std::clamp(static_cast<int>(sample / hop_), 0, frames_);
  }
  [[nodiscard]] double rate() const noexcept { return rate_; }
  [[nodiscard]] double frames_per_second() const noexcept { return rate_ / hop_; }
  /// The mean power of a frame.
  [[nodiscard]] float level() const noexcept { return level_; }

 private:
  struct Sums {
    Spectrum cross;
    Buffer power;
  };

  Task<> scan(const EchoModel& model, Costs& costs, FrameRange range);
  Task<> run_inverse(const EchoModel& model, const float* from, float* to);
  void set_floors(float noise, int frames_summed) noexcept;
  void transform(const float* samples, Spectrum& spectrum) noexcept;
  float frame_cost(int frame, int bins) noexcept;
  void weigh_frame() noexcept;
  void accumulate(int frame, const Echo& echo, Sums& sums) noexcept;
  void to_slope(Sums& sums, EchoSlope& slope) noexcept;

  double rate_;
  int reach_;
  RealFft fft_;
  int hop_, cost_bins_;
  double transform_cost_;
  int samples_ = 0, frames_ = 0;
  float level_ = 0, sound_threshold_ = 0, pause_threshold_ = 0;
  Buffer input_, output_, derivative_;
  Buffer window_, windowed_, frame_powers_;
  /// These two have a bin of margin at each end.
  Buffer powers_, smoothed_;
  Spectrum spectrum_, delayed_;
  /// By bin: the power under which nothing counts for the fit, a higher one for the costs, and the bin's share in the
  /// fit.
  Buffer floors_, cost_floors_, usable_;
  Buffer weights_;
  std::array<Sums, 4> sums_;
  std::array<EchoSlope, 4> slopes_{};
};

}  // namespace echoform
