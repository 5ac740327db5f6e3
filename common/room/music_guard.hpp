#pragma once

#include "common/room/frame_levels.hpp"
#include "common/room/network.hpp"

namespace echoform {

/// The network can take drums for clatter and a held bass for hum, even while it is sure that it hears music. So in
/// music, noise removal is limited to steady noise that lies well under the music.
class MusicGuard {
 public:
  explicit MusicGuard(const Framing& framing) : framing_(framing) {}

  void reset(bool in_music = false) noexcept;
  /// Call once for every frame, in order. Outside music it returns the estimate as it is.
  [[nodiscard]] Estimate limit(Estimate estimate, const FrameLevels& levels) noexcept;

 private:
  Framing framing_;
  /// Running means of the network's chance of music, and of a frame's power.
  float chance_ = 0, level_ = 0;
};

}  // namespace echoform
