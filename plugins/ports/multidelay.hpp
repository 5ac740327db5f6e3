#pragma once

#include "plugins/ports/port.hpp"

namespace echoform::ports {

// clang-format off
inline constexpr std::array multidelay_controls{
  Control{"direct", "Direct", {-1, 1, 1}, Unit::coefficient, Scale::linear, "Mix", "Level of the input."},
  Control{"delay1", "Delay 1", {0.005, 220, 5000}, Unit::ms, Scale::logarithmic, "First delay", "Time of the first delay."},
  Control{"feedback1", "Feedback 1", {-0.999, 0.2, 0.999}, Unit::coefficient, Scale::linear, "First delay", "Share of the first delay that comes round again."},
  Control{"level1", "Level 1", {-1, 0.25, 1}, Unit::coefficient, Scale::linear, "First delay", "Level of the first delay."},
  Control{"delay2", "Delay 2", {0.005, 135, 5000}, Unit::ms, Scale::logarithmic, "Second delay", "Time of the second delay, which the first feeds."},
  Control{"feedback2", "Feedback 2", {-0.999, 0.3, 0.999}, Unit::coefficient, Scale::linear, "Second delay", "Share of the second delay that comes round again."},
  Control{"level2", "Level 2", {-1, 0.12, 1}, Unit::coefficient, Scale::linear, "Second delay", "Level of the second delay."},
};
inline constexpr Effect multidelay{"multidelay", "Multi-delay", "DelayPlugin", "Two recirculating delays in series.", multidelay_controls};
// clang-format on

}  // namespace echoform::ports
