#pragma once

#include "plugins/ports/port.hpp"

namespace echoform::ports {

// clang-format off
#define ECHOFORM_TAP(K, DELAY, LEVEL) \
  Control{"delay" #K, "Delay " #K, {0.005, DELAY, 5000}, Unit::ms, Scale::logarithmic, "Tap " #K, "Time from the line's input to this tap."}, \
  Control{"level" #K, "Level " #K, {-1, LEVEL, 1}, Unit::coefficient, Scale::linear, "Tap " #K, "Level of this tap."}, \
  Control{"feedback" #K, "Feedback " #K, {-1, 0, 1}, Unit::coefficient, Scale::linear, "Tap " #K, "Share of this tap fed back. If the magnitudes sum to 1 or more, all are scaled to sum to 0.99."}, \
  Control{"pan" #K, "Pan " #K, {-1, 0, 1}, Unit::none, Scale::linear, "Tap " #K, "Balance of this tap, from left to right.", stereo_only}

inline constexpr size_t controls_per_tap = 4;
inline constexpr std::array multitap_controls{
  Control{"direct", "Direct", {-1, 1, 1}, Unit::coefficient, Scale::linear, "Mix", "Level of the input."},
  ECHOFORM_TAP(1, 125, 0.3), ECHOFORM_TAP(2, 290, 0.18), ECHOFORM_TAP(3, 375, 0), ECHOFORM_TAP(4, 500, 0),
  ECHOFORM_TAP(5, 625, 0), ECHOFORM_TAP(6, 750, 0), ECHOFORM_TAP(7, 875, 0), ECHOFORM_TAP(8, 1000, 0),
};
#undef ECHOFORM_TAP
inline constexpr Effect multitap{"multitap", "Multi-tap", "DelayPlugin", "Eight taps on one delay line, each with level and feedback.", multitap_controls};
// clang-format on

}  // namespace echoform::ports
