#pragma once

#include <optional>
#include <vector>

#include "common/blocks/track.hpp"
#include "common/offline/dereverb/room_survey.hpp"
#include "common/offline/stretches.hpp"
#include "common/removers/dereverb/output/removal.hpp"

namespace echoform {

/// Some tens of seconds of one or two channels, in memory, and what was heard in them.
struct RoomStretch {
  Stretch place;
  std::vector<std::vector<float>> channels;
  RoomSurvey survey;
  std::optional<double> rt60_s;
  bool changed = false;
};

/// Hears a stretch once to learn its rooms, and then cleans it in place, knowing what comes after each frame. If it
/// holds nothing of what `amounts` asks to remove, it is not `changed`, and its samples are to be read again.
void clean_stretch(RoomStretch& stretch, double rate, RemovalAmounts amounts, const ProgressCallback& progress);

}  // namespace echoform
