#pragma once

#include "common/room/cells.hpp"

namespace echoform {

/// Mends two habits of the network's gains: they cut a syllable's end too steeply, which sounds choppy, and they leave
/// noise between the harmonics, which sounds hoarse.
class Polish {
 public:
  explicit Polish(const Framing& framing);

  void reset() noexcept { held_ = {}; }
  /// A further gain for each cell, from its power before and after the removal. It never lifts a cell over the input,
  /// and is 1 where nothing was removed.
  Cells gains(const Cells& input, const Cells& result) noexcept;

 private:
  float release_pace_;
  /// How far each cell follows `held_`, from 0 to 1.
  Cells softness_{};
  /// The result's envelope, slowed.
  Cells held_{};
};

}  // namespace echoform
