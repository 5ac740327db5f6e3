#pragma once

#include <array>
#include <limits>

#include "common/room/frame_levels.hpp"
#include "common/room/network.hpp"

namespace echoform {

/// In a recording that is quiet already, removing all noise would mostly take breaths and the faint edges of words,
/// and leave dead pauses. There, the background is turned down only until it is out of the way.
class RoomTone {
 public:
  explicit RoomTone(const Framing& framing) : framing_(framing) {}

  void reset() noexcept { *this = RoomTone(framing_); }
  void add(const Estimate& estimate, const FrameLevels& levels) noexcept;
  /// For a file whose noise has been measured as a whole: it is then never taken to be quieter than that.
  void limit_clearance(float db) noexcept { most_clearance_db_ = db; }

  /// The least gain for each cell of the input.
  [[nodiscard]] Cells least_gains(const FrameLevels& levels) const noexcept;
  /// How far the noise lies under the voice.
  [[nodiscard]] float clearance_db() const noexcept { return clearance_db_; }
  /// From 0 in a noisy recording to 1 in a quiet one.
  [[nodiscard]] float quietness() const noexcept;

 private:
  void follow_voice(const Estimate& estimate, const Cells& input) noexcept;
  /// Returns the lowest power of the last seconds. NoiseFloor alone rises too slowly after a fade-in.
  float follow_floor(float power) noexcept;
  [[nodiscard]] float sum_over(double hz, const Cells& powers) const noexcept;

  Framing framing_;
  /// Running means of the power that the network keeps, and of the power that it removes.
  Cells kept_{}, removed_{};
  /// Rises from 0 to 1 as the means fill. They move faster until then.
  float filled_ = 0;
  /// The power of the voice's frames, as a quantile, which one shout hardly moves.
  float voice_db_ = 0;
  /// The lowest power of a frame in each of the last few spans of time, the latest first.
  std::array<float, 3> lowest_{};
  int frames_in_span_ = 0;
  float clearance_db_ = 0;
  float most_clearance_db_ = std::numeric_limits<float>::max();
};

}  // namespace echoform
