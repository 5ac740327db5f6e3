#pragma once

#include "common/offline/bleed/leaks.hpp"

namespace echoform::bleed {

/// For each talker and frame, from 0 to 1.
using Shares = std::vector<std::vector<float>>;
/// How surely each talker is heard alone, and is heard at all.
struct Talks {
  Shares alone, speaking;
};

/// Takes the bleed out of one band. Each microphone is predicted from the last frames of the other talkers' cleaned
/// sound, by least squares. A frame weighs by how little else is left in it, so the fit comes from where one person
/// talks, and gets better with each round.
class BandSolver {
 public:
  BandSolver(int microphones, int taps)
      : taps_(taps), filters_(microphones, std::vector<Series>(microphones, Series(taps))) {}

  /// Replaces each microphone's sound by the bleed in it. The filters are the first guess for the next stretch.
  void find_bleed(std::span<Series* const> microphones, const Leaks& leaks, const Talks& talks);
  /// From a quick fit that changes nothing: the share of the bins in which each microphone holds more than bleed.
  [[nodiscard]] Shares survey(std::span<Series* const> microphones, const Leaks& leaks, const Talks& talks) const;

 private:
  int taps_;
  /// [talker][microphone][tap]
  std::vector<std::vector<Series>> filters_;
};

}  // namespace echoform::bleed
