#pragma once

#include <algorithm>

#include "common/removers/dereverb/learned/frame.hpp"

namespace echoform {

/// What the network makes of one frame. It parts the frame into what is wanted, be that a voice or music, and the rest:
///
///     wanted = gain * (residual + restored * (input - residual) + each tap times its weight)
///     rest = input - wanted
struct Estimate {
  /// The gain on the input that takes out only the noise, leaving aside the taps.
  [[nodiscard]] float without_noise(int cell) const noexcept {
    return room_share[cell] + (1 - room_share[cell]) * std::min(gain[cell], 1.0F);
  }

  /// From 0 to a little over 1.
  Cells gain;
  /// How much of the rest to put back so that the noise stays, and how much so that the room does.
  Cells noise_share, room_share;
  /// The linear stage takes a held note for a tail. This much of what it took is given back.
  Cells restored;
  /// Each tap's real weight and then its imaginary one. Wide cells have no taps.
  std::array<Cells, 2 * filter_taps> weights;
  /// From 0 to 1: the chances that this is talk in a room, and that it is music.
  float room = 0, music = 0;
};

}  // namespace echoform
