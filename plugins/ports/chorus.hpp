#pragma once

#include "plugins/ports/port.hpp"

namespace echoform::ports {

// clang-format off
inline constexpr std::array chorus_controls{
  Control{"voices", "Voices", {1, 3, 6}, Unit::none, Scale::integer, "Voices", "How many copies sing along."},
  Control{"rate", "Rate", {0.05, 0.8, 5}, Unit::hz, Scale::logarithmic, "Voices", "How fast they wander."},
  Control{"depth", "Depth", {0, 0.5, 1}, Unit::none, Scale::linear, "Voices", "How much of 10 to 25 ms they wander over."},
  Control{"spread", "Spread", {0, 0.8, 1}, Unit::none, Scale::linear, "Mix", "How far apart the voices stand.", stereo_only},
  Control{"mix", "Mix", {0, 0.5, 1}, Unit::none, Scale::linear, "Mix", "The voices' share of the power."},
};
inline constexpr Effect chorus{"chorus", "Chorus", "ChorusPlugin", "Voices delayed by 10 to 25 ms, each wandering at random.", chorus_controls};
// clang-format on

}  // namespace echoform::ports
