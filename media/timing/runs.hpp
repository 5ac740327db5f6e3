// Where a film's sound belongs on its clock, from the time stamps of its packets.
#pragma once

#include <cstdint>
#include <vector>

namespace echoform::media {

/// In frames of sound.
struct Stamp {
  /// How much was decoded before this packet.
  int64_t place;
  /// How much later than that its time stamp puts it.
  int64_t lateness;
};

/// From the output's frame `start` until the next run, the output is silence, or the input at an even pace.
struct Run {
  int64_t start;
  bool silent;
  /// The input's place at `start`, and how far it goes on with each frame.
  double place = 0, pace = 1;
};

/// Stamps that only wobble change nothing, a clock that drifts changes the pace, and a lasting step is a gap. The last
/// stamp marks the end of the sound. The first run starts at 0, and the last one is not silent.
std::vector<Run> plan_runs(const std::vector<Stamp>& stamps, int rate);

}  // namespace echoform::media
