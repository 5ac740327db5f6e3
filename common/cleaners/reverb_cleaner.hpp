#pragma once

#include <optional>

#include "common/blocks/track.hpp"

namespace echoform {

struct FoundRoom {
  /// Nothing if too few decays were heard.
  std::optional<double> rt60_s;
  /// Whether there is a tail that can be removed.
  bool reverberant = false;
};

/// Listens to a whole track, and takes its room out in place. With an `amount` of 0, or no room, it writes nothing.
FoundRoom remove_reverb(Track& track, float amount, const ProgressCallback& progress);

}  // namespace echoform
