#pragma once

#include <vector>

#include "common/blocks/track.hpp"

namespace echoform {

struct FoundEcho {
  double delay_s;
  /// Beside the first arrival, so over 1 for a copy that is louder than its source.
  double strength;
  bool muffled;
  double from_s, to_s;
  std::vector<int> channels;
};

/// Finds the echoes of a whole track and cancels them in place, in memory that does not grow with its length.
std::vector<FoundEcho> remove_echoes(Track& track, const ProgressCallback& progress);

}  // namespace echoform
