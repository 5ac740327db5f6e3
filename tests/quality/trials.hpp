// What each remover is tried on, by scripts/evaluate and by the tests. They run in the current folder.
#pragma once

#include <functional>
#include <string>

#include "tests/support/signals.hpp"

namespace echoform::test {

inline constexpr int trial_rate = 48000;

struct Recording {
  /// The first channel is judged.
  Signals heard;
  Signal wanted;
  /// What the loudspeaker played, if there was one.
  Signal reference{};
};

struct Marks {
  double si_sdr_db, estoi;
  /// How much quieter it is than what was heard, where nothing is wanted.
  double loss_db;
  /// Its level above 6 kHz, against that of what is wanted.
  double treble_db;
};
Marks marks_of(const Recording& recording, const Signal& result);

struct Trial {
  std::string name, scene;
  /// `number` chooses the voices, the noise, the music and the room.
  std::function<Recording(unsigned number)> record;
  /// What follows `echoform` and its two files, for the plugin and for files. Either may be empty.
  std::string live, clean;
  /// What every remover must reach on recording 0: gains over the input.
  double least_gain_db, least_estoi_gain;
};
const std::vector<Trial>& trials();

/// `words` starts with the command.
Signal treated(const Recording& recording, const std::string& words);

}  // namespace echoform::test
