#pragma once

#include "common/room/frame_levels.hpp"
#include "common/room/network.hpp"

namespace echoform {

/// In a recording that is quiet already, removing all noise would mostly take breaths and the faint edges of words,
/// and leave dead pauses. There, the background is turned down only until it is out of the way.
class RoomTone {
 public:
  explicit RoomTone(const Framing& framing) : framing_(framing) {}

  void reset() noexcept;
  void add(const Estimate& estimate, const FrameLevels& levels) noexcept;

  /// The least gain for each cell of the input.
  [[nodiscard]] Cells least_gains(const FrameLevels& levels) const noexcept;
  /// From 0 in a noisy recording to 1 in a quiet one.
  [[nodiscard]] float quietness() const noexcept;

 private:
  Framing framing_;
  /// The mean powers of the voice and of what the network takes for noise, and the share of a full memory that they
  /// rest on.
  Cells voice_{}, lively_noise_{};
  float weight_ = 0;
  /// How far the noise lies under the voice.
  float clearance_db_ = 0;
};

}  // namespace echoform
