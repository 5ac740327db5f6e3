#pragma once

#include <optional>

#include "common/blocks/track.hpp"
#include "common/offline/dereverb/timeline.hpp"

namespace echoform {

struct FoundRoom {
  /// Nothing if too few decays were heard.
  std::optional<double> rt60_s;
  /// Whether there is a voice in a room, which can be removed. Music's reverb does not count.
  bool reverberant = false;
  /// Whether most of it is music.
  bool music = false;
  /// Where there is talk in a room, and where there is music, in any channel.
  std::vector<TimeSpan> in_room, in_music;
  /// How far the noise lies under the rest of the sound, in dB. Nothing in digital silence.
  std::optional<double> noise_under_db;
  /// Whether there is any noise to remove, and whether there is enough to trouble a listener.
  bool has_noise = false;
  bool noisy = false;
};

struct RoomCleaning {
  /// From 0 to 1, as the controls of `dereverb`.
  float amount = 0;
  float noise = 0;
  int threads = 1;
};

/// Listens to a whole track, and takes its room and its noise out in place. Where there is nothing of what it is asked
/// to remove, it writes nothing. `progress` may be called from any of the threads.
FoundRoom remove_reverb(Track& track, const RoomCleaning& cleaning, const ProgressCallback& progress);

}  // namespace echoform
