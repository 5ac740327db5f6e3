#pragma once

#include <array>

#include "common/removers/cancel/filter_bank.hpp"

namespace echoform::cancel {

/// The path from the loudspeakers to the microphones: in each bin, a filter over the last frames of the reference,
/// learnt by a Kalman filter. The early taps, which hold most of the sound, share a full covariance. That is what lets
/// it learn from a voice or a chord as fast as from noise. The late taps have a variance each.
class PathFilter {
 public:
  /// The taps ahead of the one for the direct sound.
  static constexpr int lead = 2;
  static constexpr int sources = 2;
  using Sources = std::array<FrameHistory, sources>;
  /// By bin, the shares of its two predecessors that are taken from each frame.
  using Whitening = std::array<Frame, 2>;

  /// Of the longest filter.
  static int taps_for(const Grid& grid) noexcept;

  /// The direct sound falls on the tap after the lead, or at any time after that, in a loop.
  enum class Onset { aligned, in_loop };

  PathFilter(const Grid& grid, int microphones, Onset onset = Onset::aligned);
  /// Forgets the path.
  void reset() noexcept;
  /// Keeps the path as a guess, but is ready for any other whose power gain is about `gain`.
  void doubt(float gain) noexcept;

  /// Leaves out the sources after the first `count`, which must be silent.
  void use_sources(int count) noexcept;
  /// Does a group's part of a prediction, while the youngest frames are still zero, and returns its cost. `change` is
  /// the share of the path's power that may have changed since the last frame. With a `whitening`, the frames must
  /// reach two further back than the taps.
  double prepare(int group, const Sources& played, float change, const Whitening* whitening = nullptr) noexcept;
  /// Of preparing all the groups, in nanoseconds.
  [[nodiscard]] double cost(int active_sources) const noexcept;
  /// Adds those frames, at `tap`, to the prediction.
  void complete(const Sources& played, int tap) noexcept;

  [[nodiscard]] const Frames& echo() const noexcept { return echo_; }
  /// The power by which it expects the echo at each microphone to be wrong.
  [[nodiscard]] const Buffer& uncertainty() const noexcept { return uncertainty_; }

  /// Learns from what was left of the last prediction. `weights` is the inverse of the power that was expected of it.
  void correct(const Frames& error, const Buffer& weights) noexcept;
  void skip_correction() noexcept;
  /// Adds to `result` what one path makes of another signal, `ahead` frames from now, by the taps that reach back to
  /// it.
  void apply(int microphone, int source, const FrameHistory& signal, int ahead, Frame& result) const noexcept;
  /// One tap of a path, as gains on the bins.
  void read_tap(int microphone, int source, int tap, Frame& gains) const noexcept;
  /// By bin, the power gain by which the first source's paths are likely to be wrong.
  void read_misfit(Buffer& misfit) const noexcept;

 private:
  /// One complex number for each bin of a group.
  struct alignas(64) Cell {
    std::array<float, group_width> real, imaginary;
  };
  /// One tap of one source.
  struct Term {
    Cell gain;
    std::array<float, group_width> variance;
  };
  struct Group {
    int first_bin, taps, joint_taps;
    /// Source by source, and in each by age.
    AlignedVector<Term> terms;
    /// Microphone by microphone, and in each as `terms`.
    AlignedVector<Cell> filters;
    /// The covariance of the joint taps above its diagonal, column by column.
    AlignedVector<Cell> upper;

    [[nodiscard]] int term_of(int joint) const noexcept {
      return joint < joint_taps ? joint : joint - joint_taps + taps;
    }
    [[nodiscard]] double cost(int active_sources) const noexcept;
  };

  template <class Lanes, class Played>
  void prepare_lanes(Group& group, int lane, Played played_at, float change) noexcept;
  template <class Lanes>
  void complete_lanes(Group& group, int lane, const Frame& frame, int source, int tap) noexcept;
  void doubt(Group& group) const noexcept;

  int microphones_, active_ = 1;
  std::vector<Group> groups_;
  /// Each tap's expected share of the path's power.
  Buffer profile_;
  float gain_ = 0;
  /// The correction is carried out with the next prediction, so that the covariance is read once a frame.
  Frames steps_;
  Buffer weights_, path_power_;
  Frames echo_;
  Buffer uncertainty_;
};

}  // namespace echoform::cancel
