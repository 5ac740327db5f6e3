#pragma once

#include "common/blocks/delay/delay_line.hpp"
#include "common/removers/cancel/linear/loudspeaker_curve.hpp"

namespace echoform::cancel {

/// What the loudspeakers played, as the path filter needs it: bent like the loudspeakers, delayed so that the direct
/// sound falls exactly on a tap, and turned into two sources of which the second is silent for a mono sound.
class Reference {
 public:
  explicit Reference(const Grid& grid);
  void reset() noexcept;
  /// Clears the signal, and keeps what has been learnt.
  void rewind() noexcept;

  void write(const std::array<const float*, 2>& samples, int frames) noexcept;
  /// To be called when a hop has been written.
  void end_hop() noexcept;

  /// For how many hops both channels have been silent.
  [[nodiscard]] int silent_hops() const noexcept { return silent_hops_; }
  [[nodiscard]] int active_sources() const noexcept { return mono_hops_ > memory_hops_ ? 1 : 2; }
  /// Both channels of the last frame as one, with no delay.
  void analyse_mix(FilterBank& bank, Frame& frame) noexcept;

  /// Makes room for the coming frame. The reference is read `delay` samples late, but its phases are those of
  /// `nominal_delay`, so that they stay in step with the older frames while the delay drifts.
  void advance(int delay, int nominal_delay) noexcept;
  /// The youngest tap that has sound. Under a short delay, those before it would lie in the future.
  [[nodiscard]] int first_tap() const noexcept { return std::max(0, PathFilter::lead - delay_ / grid_.hop()); }
  /// Computes the frames of a tap. The first tap can be filled only once the hop has ended.
  void fill(int tap, FilterBank& bank) noexcept;
  /// Learns the loudspeakers' curve from the last frame. Call it before `advance`.
  void learn_curve(const PathFilter& path, const Frame& error, const Buffer& weights, FilterBank& bank) noexcept;

  [[nodiscard]] const PathFilter::Sources& sources() const noexcept { return sources_; }

 private:
  /// The samples of a frame that ended `late` samples before the last hop did.
  [[nodiscard]] const float* frame_of(int channel, int late) const noexcept {
    return lines_[channel].past(grid_.size + late + written_);
  }
  [[nodiscard]] int lateness_of(int tap) const noexcept { return delay_ + (tap - PathFilter::lead) * grid_.hop(); }
  void mix(int late, float left, float right) noexcept;

  Grid grid_;
  /// How long a sound stays within reach of the path filter.
  int memory_hops_;
  std::array<DelayLine, 2> lines_;
  PathFilter::Sources sources_;
  LoudspeakerCurve curve_;
  PhaseRamp alignment_;
  Buffer samples_;
  /// The first source's share of each channel; zero until there is sound.
  float left_ = 0, right_ = 0;
  int written_ = 0, delay_ = 0, silent_hops_ = 0, mono_hops_ = 0;
  /// Whether the coming frame's hop has ended.
  bool complete_ = false;
};

}  // namespace echoform::cancel
