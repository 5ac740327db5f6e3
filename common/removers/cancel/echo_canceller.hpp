#pragma once

#include "common/blocks/slicer.hpp"
#include "common/removers/cancel/alignment/clock_follower.hpp"
#include "common/removers/cancel/alignment/delay_lock.hpp"
#include "common/removers/cancel/alignment/reference.hpp"
#include "common/removers/cancel/learned/suppressor.hpp"
#include "common/removers/cancel/linear/change_meter.hpp"
#include "common/removers/cancel/linear/crosstalk.hpp"

namespace echoform::cancel {

/// Takes the echo of a reference out of frames of the microphones. Most of the work for a frame does not need its
/// newest samples, and is spread over the hop before it.
class EchoCanceller : public Sliced {
 public:
  EchoCanceller(Slicer& its_slicer, const Grid& grid, FilterBank& bank, int microphones);
  void reset() noexcept;
  /// Goes back to the start of the sound, and keeps what has been learnt.
  void rewind() noexcept;

  Reference& reference() noexcept { return reference_; }
  /// The work between two frames, which must be done before `process`.
  Task<> prepare();
  /// About what the coming `prepare` will spend.
  [[nodiscard]] double preparation_cost() const noexcept;
  /// Returns the frames without the echo, or null if there is none. `strength` is the suppressor's.
  const Frames* process(const Frames& heard, float strength) noexcept;

  [[nodiscard]] bool found() const noexcept { return lock_.locked(); }
  /// In samples.
  [[nodiscard]] double delay() const noexcept { return lock_.delay() + clock_.offset(); }
  /// For the trainer: what the network read of the last frame, or null if there was no echo to look for.
  [[nodiscard]] const Features* features() const noexcept { return described_ ? &describer_.features() : nullptr; }
  [[nodiscard]] const Buffer& noise_floor() const noexcept { return describer_.noise_floor(); }
  [[nodiscard]] const Estimate& estimate() const noexcept { return suppressor_.estimate(); }
  [[nodiscard]] const Frames& result() const noexcept { return result_; }
  [[nodiscard]] int silent_hops() const noexcept { return reference_.silent_hops(); }

 private:
  [[nodiscard]] bool resting() const noexcept { return reference_.silent_hops() > rest_hops_; }
  [[nodiscard]] float error_level() const noexcept { return error_levels_[0] + error_levels_[1]; }
  /// The edge at which a microphone starts, or comes back from being muted, is no echo and no noise.
  [[nodiscard]] bool frame_is_whole() const noexcept { return sounding_frames_ == Grid::hops_a_frame; }
  bool follow_delay() noexcept;
  void subtract(const Frames& heard) noexcept;
  void weigh() noexcept;
  void learn() noexcept;
  void limit(float most_growth) noexcept;
  bool cancel_linearly(const Frames& heard) noexcept;
  void pass(const Frames& heard) noexcept;
  void suppress() noexcept;

  Grid grid_;
  FilterBank& bank_;
  /// After so much silence in the reference, its echo is over.
  int rest_hops_;
  Reference reference_;
  DelayLock lock_;
  PathFilter path_;
  ClockFollower clock_;
  ChangeMeter change_;
  Crosstalk crosstalk_;
  FeatureMaker describer_;
  Suppressor suppressor_;
  PhaseRamp drift_;
  /// The sum of the microphones, and of the reference's channels.
  Frame heard_mix_, played_mix_;
  Frames error_, result_;
  /// Summed over the microphones. `near_power_` is what the path filter takes for the near side's sound.
  Buffer heard_power_, echo_power_, error_power_, near_power_, result_power_;
  Buffer uncertainty_, weights_;
  /// Smoothed, and summed over the bins.
  float heard_level_ = 0;
  std::array<float, max_channels> error_levels_{};
  /// Whether the path filter is at work on the coming frame, and whether it has learnt from the last.
  bool active_ = false, learnt_ = false, described_ = false;
  /// Whether the near voice sounds, and is in the reference too.
  bool own_voice_ = false;
  int sounding_frames_ = 0;
  int64_t frames_ = 0;
};

}  // namespace echoform::cancel
