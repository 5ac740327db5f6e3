#pragma once

#include <optional>

#include "common/blocks/track.hpp"

namespace echoform {

struct FoundReference {
  /// How much later a sound first is in the track than in the reference. Nothing if it is not in the track.
  std::optional<double> offset_s;
  /// The share of the track's energy that went with it.
  double removed_share = 0;
};

/// Takes the echo of `reference`, which has the track's rate and one or two channels, out of each channel of `track`,
/// in place. A channel without it is not written to.
FoundReference remove_reference(Track& track, const Track& reference, int threads, const ProgressCallback& progress);

}  // namespace echoform
