#pragma once

#include <optional>
#include <vector>

#include "common/blocks/track.hpp"
#include "common/cleaners/room_survey.hpp"
#include "common/room/removal.hpp"

namespace echoform {

/// Some tens of seconds of one or two channels, in memory, and what was heard in them.
struct RoomStretch {
  std::vector<std::vector<float>> channels;
  RoomSurvey survey;
  std::optional<double> rt60_s;
  bool changed = false;
};

/// Hears a stretch once to learn its room, and then cleans it in place, knowing what comes after each frame. It
/// changes no sample if there is nothing of what `amounts` asks it to remove. `add_progress` is told each step's share.
void clean_stretch(RoomStretch& stretch, double rate, RemovalAmounts amounts, const ProgressCallback& add_progress);

}  // namespace echoform
