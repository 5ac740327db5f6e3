#pragma once

#include <optional>

#include "common/blocks/track.hpp"
#include "common/measure/levels.hpp"

namespace echoform {

struct LoudnessChange {
  double wanted_lufs, reached_lufs;
  double gain_db = 0;
  /// The most that the limiter took off a peak.
  double limited_db = 0;
};

/// Nothing for silence, or for under 400 ms.
std::optional<double> measure_loudness(const Track& track, const Speakers& speakers, int threads);

/// Writes `in` to `out` at `wanted_lufs`, or as near as the limiter allows, with no true peak over `ceiling_db`. If
/// `in` has no loudness, it writes and returns nothing.
std::optional<LoudnessChange> set_loudness(const Track& in, Track& out, const Speakers& speakers, double wanted_lufs,
                                           double ceiling_db, int threads, const ProgressCallback& progress);

}  // namespace echoform
