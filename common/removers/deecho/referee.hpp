#pragma once

#include "common/blocks/delay/delay_line.hpp"
#include "common/blocks/mixing/ramp.hpp"
#include "common/spectral/log_cost.hpp"
#include "common/spectral/windowed_fft.hpp"

namespace echoform {

/// Hears two versions of a sound, and passes on the one with less echo: the one whose pauses and spectral valleys
/// have lately been deeper. It has no latency, so it follows a change some 20 ms late.
class Referee {
 public:
  struct Rules {
    /// The largest lead, in nats. More holds steadier, and less follows a change sooner.
    float patience;
    /// Taken from the second version's lead in each frame, in nats, so that a tie goes to the first.
    float handicap;
  };

  explicit Referee(double rate);

  /// Starts with one version in the lead.
  void reset(Rules rules, bool second_leads) noexcept;
  /// `out` may be either version.
  void choose(const float* first, const float* second, float* out, int frames) noexcept;
  /// Like `choose`, but the choice is given.
  void impose(bool take_second, const float* first, const float* second, float* out, int frames) noexcept;

  [[nodiscard]] bool second_leads() const noexcept { return lead_ > 0; }
  /// What the second version has saved over the first since the reset, in nats.
  [[nodiscard]] double saving() const noexcept { return saving_; }
  /// The Slicer's cost of one frame of `choose`.
  static constexpr double cost = 8;

 private:
  void take_powers(const DelayLine& line, Buffer& powers) noexcept;
  [[nodiscard]] bool holds_only_noise() noexcept;
  void score_frame() noexcept;
  void mix(const float* first, const float* second, float* out, int frames) noexcept;

  WindowedFft fft_;
  int hop_, bins_;
  float least_weight_;
  ThreeBinMean three_bins_;
  Spectrum spectrum_;
  DelayLine first_, second_;
  Buffer first_powers_, second_powers_, mean_powers_;
  Rules rules_{};
  int phase_ = 0;
  /// Of the next frame in `mean_powers_`.
  float weight_ = 1;
  /// The power of the quietest frame of late.
  float quietest_ = 0;
  float lead_ = 0;
  double saving_ = 0;
  Ramp second_share_;
};

}  // namespace echoform
