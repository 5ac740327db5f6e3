#pragma once

#include "common/offline/bleed/leaks.hpp"

namespace echoform::bleed {

/// For each talker and frame, from 0 to 1: how surely that talker alone is heard.
using Turns = std::vector<std::vector<float>>;

/// Takes the bleed out of one band. Each microphone is predicted from the last frames of the other talkers' cleaned
/// sound, by least squares. A frame weighs by how little else is left in it, so the fit comes from where one person
/// talks, and gets better with each round.
class BandSolver {
 public:
  BandSolver(int microphones, int taps)
      : taps_(taps), filters_(microphones, std::vector<Series>(microphones, Series(taps))) {}

  /// Replaces each microphone's sound by the bleed in it. The filters are the first guess for the next stretch.
  void find_bleed(std::span<Series* const> microphones, const Leaks& leaks, const Turns& turns);

 private:
  int taps_;
  /// [talker][microphone][tap]
  std::vector<std::vector<Series>> filters_;
};

}  // namespace echoform::bleed
