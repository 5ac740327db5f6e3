// Echoes of every kind, and of several kinds at once.
#pragma once

#include <string>

#include "tests/support/signals.hpp"

namespace echoform::test {

/// What a voice meets on its way back. A 0 leaves that stage out.
struct EchoRoute {
  double delay_s = 0.3;
  /// Of the first repeat against the voice, and of each further one against the last.
  double gain = 0.3, feedback = 0;
  /// One pole each, as often as `filter_order` says.
  double low_cut_hz = 0, high_cut_hz = 0;
  int filter_order = 1;
  /// Of the room round a loudspeaker.
  double rt60_s = 0;
  double drift_ppm = 0;
  /// Every few seconds, the delay grows by this much or goes back.
  double step_s = 0;
  /// A gate is shut for this share of the time, in spells of a few tenths of a second.
  double shut_share = 0;
  /// The ratio of a compressor.
  double compression = 0;
  /// Through Opus. It writes a file in the current folder.
  bool coded = false;
};

struct EchoScene {
  std::vector<EchoRoute> routes;
  /// Of the talker's own room, whose sound is wanted.
  double rt60_s = 0;
  /// Against the voice. Neither has an echo.
  double noise_db = -90, music_db = -200;
  /// Chooses the rooms, the noise and when the gate and the steps come.
  unsigned seed = 0;
};

EchoScene random_echo_scene(unsigned seed);
/// In a few words, for a table or a test that fails.
std::string described(const EchoScene& scene);

struct EchoRecording {
  Signal heard, wanted;
};
/// Rounded to 16 bits. `music` is as long as `voice`, or empty.
EchoRecording recorded(const EchoScene& scene, const Signal& voice, const Signal& music, int rate);

}  // namespace echoform::test
