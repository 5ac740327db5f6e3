// What `clean` does to a track, stage by stage. It knows nothing of formats, the terminal or the page.
#pragma once

#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "cli/spool.hpp"
#include "common/offline/bleed/bleed_cleaner.hpp"
#include "common/offline/cancel/reference_cleaner.hpp"
#include "common/offline/deecho/echo_cleaner.hpp"
#include "common/offline/dereverb/reverb_cleaner.hpp"
#include "common/offline/loudness/loudness.hpp"

namespace echoform::cli {

struct LoudnessGoal {
  /// Nothing for the loudness that the track came with.
  std::optional<double> lufs;
  /// For true peaks.
  double ceiling_db;
};

struct CleanSettings {
  /// What the loudspeakers played, at the track's rate, or null.
  const Track* reference = nullptr;
  /// The channels are microphones round a table. They hear each other, and each has its own echoes and room.
  bool bleed = false;
  bool echoes = true;
  bool by_textbook = false;
  bool room = true;
  /// At 0, the room is measured and left as it is.
  float amount = 0;
  /// From 0 to 1. Noise is removed by the room's stage, which runs for it even without `room`.
  float noise = 0;
  std::optional<LoudnessGoal> loudness{};
  /// For the cleaners to spread their work over. The samples must not depend on it.
  int threads = 1;
};

/// What each stage met. A stage that did not run leaves its entry empty.
struct Findings {
  std::optional<FoundBleed> bleed;
  std::optional<FoundReference> reference;
  std::optional<std::vector<FoundEcho>> echoes;
  std::optional<FoundRoom> room;
  std::optional<LoudnessChange> loudness;
  /// With `bleed`, all but the loudness is here, by channel.
  std::vector<Findings> microphones;
};

/// Told the stage's name and the share of it that is done, from any of the threads. It may throw to stop the work.
using StageProgress = std::function<void(std::string_view stage, double share)>;

/// Throws if there are too few or too many for `separate_microphones`.
void check_microphone_count(int microphones);
/// Takes the other talkers out of each channel of each recording, in place.
std::vector<FoundBleed> separate_microphones(std::span<Track* const> recordings, int threads,
                                             const ProgressCallback& progress);

/// Cleans `track` in place.
Findings run_pipeline(Spool& track, const CleanSettings& settings, const StageProgress& progress);

/// Call before any thread is started. Where another allocator has replaced glibc's, the first call to one of glibc's
/// own functions sets that up, with no lock.
void share_freed_memory();

/// The cores that this process may run on.
int available_cores();

}  // namespace echoform::cli
