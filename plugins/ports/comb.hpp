#pragma once

#include "plugins/ports/port.hpp"

namespace echoform::ports {

inline constexpr std::array comb_controls{
    Control{.symbol = "delay",
            .name = "Delay",
            .range = {0.005, 110, 5000},
            .unit = Unit::ms,
            .scale = Scale::logarithmic,
            .group = "Comb",
            .help = "Time between repeats, at least one sample."},
    Control{.symbol = "feedforward",
            .name = "Feedforward",
            .range = {-1, 0.2, 1},
            .group = "Comb",
            .help = "Level of the single delayed copy."},
    Control{.symbol = "feedback",
            .name = "Feedback",
            .range = {-0.999, 0.15, 0.999},
            .group = "Comb",
            .help = "Share of each repeat that comes round again."},
    Control{.symbol = "normalize",
            .name = "Normalize",
            .range = {0, 0, 2},
            .scale = Scale::choice,
            .group = "Comb",
            .help = "Keeps the loudness of noise, or the highest peak of the response, at 0 dB.",
            .choices = "off|loudness|peak"},
    Control{.symbol = "fractional",
            .name = "Fractional delay",
            .range = {0, 0, 1},
            .scale = Scale::toggle,
            .group = "Comb",
            .help = "Delays by parts of a sample, so that a resonator rings at exactly 1000 / delay Hz."},
};

inline constexpr Effect comb{
    .name = "comb",
    .title = "Comb",
    .lv2_class = "CombPlugin",
    .help = "One delay with feedforward and feedback: resonator, slapback or echo.",
    .controls = comb_controls,
};

}  // namespace echoform::ports
