#pragma once

#include "plugins/ports/port.hpp"

namespace echoform::ports {

// clang-format off
inline constexpr std::array comb_controls{
  Control{"delay", "Delay", {0.005, 110, 5000}, Unit::ms, Scale::logarithmic, "Comb", "Time between repeats, at least one sample."},
  Control{"feedforward", "Feedforward", {-1, 0.2, 1}, Unit::coefficient, Scale::linear, "Comb", "Level of the single delayed copy."},
  Control{"feedback", "Feedback", {-0.999, 0.15, 0.999}, Unit::coefficient, Scale::linear, "Comb", "Share of each repeat that comes round again."},
  Control{"normalize", "Normalize", {0, 0, 2}, Unit::none, Scale::choice, "Comb", "Keeps the loudness of noise, or the highest peak of the response, at 0 dB.", 0, "off|loudness|peak"},
  Control{"fractional", "Fractional delay", {0, 0, 1}, Unit::none, Scale::toggle, "Comb", "Delays by parts of a sample, so that a resonator rings at exactly 1000 / delay Hz."},
};
inline constexpr Effect comb{"comb", "Comb", "CombPlugin", "One delay with feedforward and feedback: resonator, slapback or echo.", comb_controls};
// clang-format on

}  // namespace echoform::ports
