#pragma once

#include "common/removers/cancel/filter_bank.hpp"

namespace echoform::cancel {

/// Finds how long the reference takes to reach the microphone, by their cross-correlation with every bin at the same
/// strength (Knapp and Carter, 1976). It keeps one cross-spectrum for each hop of delay. A clear echo shows within a
/// few frames and is soon forgotten; a faint one is gathered for seconds.
class DelayFinder {
 public:
  /// A second, and room for a delay to drift past it.
  static constexpr double reach_s = 1.04;

  struct Peak {
    /// In samples.
    double delay = 0;
    /// The correlation's power over what chance would give.
    float strength = 0;
    /// Its power over that of the delays around it, which steady tones raise too.
    float sharpness = 0;
  };

  explicit DelayFinder(const Grid& grid);
  void reset() noexcept;
  /// `hasty` forgets sooner, for when the delay seems to have jumped.
  void update(const Frame& microphone, const Frame& reference, bool hasty) noexcept;

  [[nodiscard]] const Peak& best() const noexcept { return best_; }
  /// The strongest peak of a sound that reaches the microphone before it is in the reference.
  [[nodiscard]] const Peak& leading() const noexcept { return leading_; }
  /// The strongest peak within a few samples of `delay`.
  [[nodiscard]] Peak near(double delay) noexcept;
  /// The microphone's power over the reference's at the best delay, which the echo's cannot exceed.
  [[nodiscard]] float power_ratio() const noexcept;
  [[nodiscard]] int bins() const noexcept { return bins_; }

 private:
  struct Lag {
    Frame cross;
    /// The power that chance would give a point of the correlation, and the power that it has on average.
    float chance = 0, mean = 0;
    float microphone_power = 0, reference_power = 0;
  };
  /// What is kept of a frame of the reference besides its phases.
  struct Level {
    float power = 0, weight = 0;
  };

  [[nodiscard]] int lags() const noexcept { return static_cast<int>(lags_.size()); }
  [[nodiscard]] int lag_of(double delay) const noexcept;
  float whiten(const Frame& frame, Frame& phases) const noexcept;
  void gather(const Frame& microphone, const Frame& reference, bool hasty) noexcept;
  [[nodiscard]] Peak search(int lag, double first, double last) noexcept;

  Grid grid_;
  int bins_, points_;
  ComplexFft fft_;
  Spectrum padded_, correlation_;
  Frame heard_;
  FrameHistory played_;
  std::vector<Level> levels_;
  std::vector<Lag> lags_;
  Peak best_, leading_;
  int next_lag_ = 0;
};

}  // namespace echoform::cancel
