#pragma once

#include "common/removers/cancel/linear/change_meter.hpp"
#include "common/removers/cancel/linear/path_filter.hpp"
#include "common/removers/dehowl/whitener.hpp"

namespace echoform::dehowl {

/// The paths from the loudspeakers to the microphones, learnt by the path filter of `cancel`. A stage cannot wait for a
/// frame, so the first taps are turned into a plain filter, and the later ones are applied ahead of time.
class LoopFilter {
 public:
  LoopFilter(const Timing& timing, int microphones);
  void reset() noexcept;

  /// Takes a step of what the loudspeakers play, and of the probe that goes with it. The paths are not learnt from the
  /// probe, so it is a fair test of them.
  void play(const float* left, const float* right, const float* probe) noexcept;
  /// What a microphone hears of them in that step, which starts at `place` in the hop. It writes a padded step.
  void predict(int microphone, int place, float* feedback) noexcept;
  /// At the end of a hop.
  void learn(std::span<const DelayLine> microphones, const FrameHistory* performer) noexcept;

  /// By bin, the power gain that the loop is likely to have after subtraction.
  [[nodiscard]] const Buffer& misfit() const noexcept { return misfit_; }
  /// How clearly the probe has lately come back by these paths, in about standard deviations of chance.
  [[nodiscard]] float evidence() const noexcept { return evidence_; }

 private:
  enum Line { mid, side, probe };
  /// For each source, the filter of the first taps.
  using Heads = std::array<Buffer, 2>;
  struct Microphone {
    Heads heads, old_heads;
    /// Overlap-add sums of what the later taps give.
    Buffer tail;
    /// Its last frames, and those of the probe as it should come back.
    FrameHistory heard, expected;
  };

  [[nodiscard]] int sources() const noexcept { return side_hops_ > 0 ? 2 : 1; }
  void add_heads(const Heads& heads, float* sums) const noexcept;
  void analyse_played() noexcept;
  void weigh_error(std::span<const DelayLine> microphones) noexcept;
  void weigh_probe() noexcept;
  void follow_fader() noexcept;
  void make_head(int microphone, int source) noexcept;
  void make_tail(int microphone) noexcept;

  Timing timing_;
  cancel::FilterBank bank_;
  RealFft fft_;
  Buffer lag_window_;
  cancel::PathFilter path_;
  cancel::ChangeMeter change_;
  Whitener whitener_;
  std::array<DelayLine, 3> lines_;
  cancel::PathFilter::Sources played_;
  FrameHistory probes_;
  std::vector<Microphone> microphones_;
  Frames error_;
  Frame frame_;
  /// By bin, the running product of the error and of the probe as it should come back.
  Frame matches_;
  Spectrum spectrum_;
  Buffer samples_, raw_power_, error_power_, near_power_, weights_, misfit_;
  /// The gain between the output and the loudspeakers, as far as it has changed.
  float fader_ = 1;
  float evidence_ = 0, chance_in_time_ = 0;
  /// For how many more hops the side is within the filter's reach.
  int side_hops_ = 0;
};

}  // namespace echoform::dehowl
