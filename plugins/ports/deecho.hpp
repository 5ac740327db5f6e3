#pragma once

#include "plugins/ports/port.hpp"

namespace echoform::ports {

// clang-format off
inline constexpr std::array deecho_controls{
  Control{"mode", "Mode", {0, 0, 2}, Unit::none, Scale::choice, "De-echo", "Auto listens for echoes, hold keeps those found, manual takes delay and strength.", 0, "auto|hold|manual"},
  Control{"amount", "Amount", {0, 1, 1}, Unit::coefficient, Scale::linear, "De-echo", "Share of the echo to remove."},
  Control{"delay", "Delay", {0.005, 250, 5000}, Unit::ms, Scale::logarithmic, "Manual", "Delay of the echo in manual mode."},
  Control{"strength", "Strength", {-1, 0.5, 1}, Unit::coefficient, Scale::linear, "Manual", "Level of the echo in manual mode. Beyond 0.9995 it acts as 0.9995, to stay stable."},
  Control{"found_delay", "Found delay", {0, 0, 5000}, Unit::ms, Scale::linear, "Found", "Delay of the strongest echo, or 0 if there is none.", output},
  Control{"found_strength", "Found strength", {-1, 0, 1}, Unit::coefficient, Scale::linear, "Found", "Level of the strongest echo.", output},
  Control{"confidence", "Confidence", {0, 0, 1}, Unit::none, Scale::linear, "Found", "How steadily cancelling it helps: 0 is chance, 1 is always.", output},
};
inline constexpr Effect deecho{"deecho", "De-echo", "FilterPlugin", "Finds discrete echoes and cancels them.", deecho_controls, true};
// clang-format on

}  // namespace echoform::ports
