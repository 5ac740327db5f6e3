#pragma once

#include "common/blocks/filters/mean_pace.hpp"
#include "common/removers/dereverb/learned/frame.hpp"
#include "common/removers/dereverb/linear/tail_subtractor.hpp"

namespace echoform {

/// Describes the linear stage's frames in numbers that depend neither on the sound's level nor on its absolute phase,
/// so that two channels can share them. The trainer runs this same code, and any change to it calls for new weights.
class FeatureMaker {
 public:
  FeatureMaker(const Framing& framing, int channels);

  void reset() noexcept;
  /// Writes the frame's taps, powers and features. Call for every frame, after the stage's `subtract`.
  void describe(const TailSubtractor& stage, RoomFrame& frame) noexcept;

 private:
  /// By cell: a tap's power, and the residual times the tap's conjugate.
  struct Comparison {
    Cells power, real, imaginary;
  };

  void follow_level(const TailSubtractor& stage) noexcept;
  void make_taps(const TailSubtractor& stage, int channel) noexcept;
  Comparison compare(const TailSubtractor& stage, int tap, RoomFrame& frame) noexcept;

  Framing framing_;
  FrameRing taps_;
  Buffer tap_power_, shared_real_, shared_imaginary_;
  /// Running means: of the cube root of the input's power, and of each cell's log power.
  float loudness_ = 0;
  Cells usual_logs_{};
  MeanPace loudness_pace_, usual_pace_;
};

}  // namespace echoform
