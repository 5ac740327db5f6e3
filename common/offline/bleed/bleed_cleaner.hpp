// Takes the other talkers out of each microphone round a table.
#pragma once

#include <vector>

#include "common/blocks/track.hpp"

namespace echoform {

inline constexpr int most_microphones = 8;

struct FoundBleed {
  /// How many other talkers this microphone heard, and the share of its energy that they were.
  int talkers = 0;
  double removed_share = 0;
};

/// Each channel of each recording is a microphone, and gets a result. `scratch` is an empty track with
/// a channel for each. Each recording keeps its own length and timing.
std::vector<FoundBleed> remove_bleed(std::span<Track* const> recordings, Track& scratch, int threads,
                                     const ProgressCallback& progress);

/// Whether a track's channels are microphones that hear each other's talkers.
bool has_bleed(const Track& track);
/// Whether `reference` is another microphone, which hears the talker of `track` too.
bool hears_own_voice(const Track& track, const Track& reference);

}  // namespace echoform
