#pragma once

#include "plugins/ports/port.hpp"

namespace echoform::ports {

// clang-format off
inline constexpr std::array flanger_controls{
  Control{"rate", "Rate", {0.02, 0.25, 10}, Unit::hz, Scale::logarithmic, "Sweep", "Sweeps a second."},
  Control{"depth", "Depth", {0, 0.3, 1}, Unit::none, Scale::linear, "Sweep", "How far the sweep goes, from the shortest delay towards 15 ms."},
  Control{"delay", "Shortest delay", {0, 0, 10}, Unit::ms, Scale::linear, "Sweep", "Where the sweep turns back; at least 3 samples."},
  Control{"phase", "Stereo phase", {0, 90, 180}, Unit::degree, Scale::linear, "Sweep", "How far the right side's sweep is ahead.", stereo_only},
  Control{"feedback", "Feedback", {-0.95, 0.4, 0.95}, Unit::coefficient, Scale::linear, "Mix", "Sharpens the peaks; negative sounds hollow."},
  Control{"mix", "Mix", {0, 0.5, 1}, Unit::none, Scale::linear, "Mix", "0.5 gives the deepest notches, and 1 a vibrato."},
};
inline constexpr Effect flanger{"flanger", "Flanger", "FlangerPlugin", "A comb swept by a sine within 0 to 15 ms.", flanger_controls};
// clang-format on

}  // namespace echoform::ports
