#pragma once

#include "common/room/cells.hpp"
#include "common/room/tail_subtractor.hpp"

namespace echoform {

inline constexpr int features_per_cell = 8;
/// What the network is told of one frame, cell by cell.
using Features = std::array<float, cell_count * features_per_cell>;

/// Describes the linear stage's frames, in numbers that do not depend on the sound's level. The trainer runs this
/// same code, and any change to it calls for new weights.
class FeatureMaker {
 public:
  explicit FeatureMaker(const Framing& framing);

  void reset() noexcept;
  /// Call for every frame, after the stage's `subtract`.
  void describe(const TailSubtractor& stage, Features& features) noexcept;

 private:
  void follow_level(const TailSubtractor& stage) noexcept;
  void compare_phases(const TailSubtractor& stage) noexcept;

  Framing framing_;
  /// A running mean of the input's power, and the weight that the mean has gathered so far.
  float level_ = 0, level_weight_ = 0;
  Cells last_residual_{};
  /// By bin: the residual times the conjugate of its neighbour in frequency, and of its neighbour in time.
  Buffer timing_, advance_real_, advance_imaginary_;
};

}  // namespace echoform
