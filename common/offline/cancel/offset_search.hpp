#pragma once

#include <cstdint>
#include <vector>

#include "common/blocks/track.hpp"

namespace echoform::cancel {

/// A part of a recording in which the reference keeps nearly one offset. It lasts until the next one starts.
struct OffsetRun {
  int64_t start = 0;
  /// How many frames later a sound is in the recording than in the reference.
  int64_t offset = 0;
};

/// Within a stretch, the offset stays between these of its first value.
inline constexpr double most_earlier_s = 0.025;
inline constexpr double most_later_s = 0.3;

/// Finds where `reference` lies in a channel of `track`, up to a minute either way, and follows it through edits and
/// drift. The first stretch starts at 0. There is none if the reference is not found.
std::vector<OffsetRun> find_offsets(const Track& track, int channel, const Track& reference,
                                    const ProgressCallback& progress);

/// One window of a few seconds in which the reference was found, in frames of the recording.
struct OffsetMatch {
  double middle, offset;
};
/// The same search, with each offset to a fraction of a frame.
std::vector<OffsetMatch> match_windows(const Track& track, int channel, const Track& reference);

}  // namespace echoform::cancel
