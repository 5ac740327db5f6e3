// Who is heard in whose microphone. A voice reaches its own microphone first, which holds whatever their gains are.
#pragma once

#include <optional>

#include "common/offline/bleed/spectrogram.hpp"

namespace echoform::bleed {

/// One talker's voice in another's microphone.
struct Leak {
  /// Its power in its own microphone, over that in the other.
  float isolation;
  double delay_s;
};
/// [talker][microphone]
using Leaks = std::vector<std::vector<std::optional<Leak>>>;

/// Each frame's power where voices are.
std::vector<float> voice_levels(const Spectrogram& microphone);
/// Replaces the entries of `leaks` that this stretch shows.
void find_leaks(const std::vector<Spectrogram>& microphones, Leaks& leaks);
/// From a few stretches all over a track whose channels are microphones.
Leaks survey_leaks(const Track& track);
/// Whether two channels each have a talker of their own, as no stereo recording does.
bool are_mutual(const Leaks& leaks, int first, int second);

}  // namespace echoform::bleed
