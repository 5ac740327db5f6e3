#pragma once

#include "common/blocks/track.hpp"

namespace echoform {

/// Writes `in`, raised by `gain_db`, to `out`, and turns it down around any true peak that would pass `ceiling_db`.
/// All channels get the same gain, and away from such peaks it is exactly `gain_db`. Returns the most that it turned
/// down, in dB.
double limit(const Track& in, Track& out, double gain_db, double ceiling_db, int threads,
             const ProgressCallback& progress);

}  // namespace echoform
