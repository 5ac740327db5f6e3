#pragma once

#include "plugins/ports/port.hpp"

namespace echoform::ports {

inline constexpr std::array multidelay_controls{
    Control{.symbol = "direct", .name = "Direct", .range = {-1, 1, 1}, .group = "Mix", .help = "Level of the input."},
    Control{.symbol = "delay1",
            .name = "Delay 1",
            .range = {0.005, 220, 5000},
            .unit = Unit::ms,
            .scale = Scale::logarithmic,
            .group = "First delay",
            .help = "Time of the first delay."},
    Control{.symbol = "feedback1",
            .name = "Feedback 1",
            .range = {-0.999, 0.2, 0.999},
            .group = "First delay",
            .help = "Share of the first delay that comes round again."},
    Control{.symbol = "level1",
            .name = "Level 1",
            .range = {-1, 0.25, 1},
            .group = "First delay",
            .help = "Level of the first delay."},
    Control{.symbol = "delay2",
            .name = "Delay 2",
            .range = {0.005, 135, 5000},
            .unit = Unit::ms,
            .scale = Scale::logarithmic,
            .group = "Second delay",
            .help = "Time of the second delay, which the first feeds."},
    Control{.symbol = "feedback2",
            .name = "Feedback 2",
            .range = {-0.999, 0.3, 0.999},
            .group = "Second delay",
            .help = "Share of the second delay that comes round again."},
    Control{.symbol = "level2",
            .name = "Level 2",
            .range = {-1, 0.12, 1},
            .group = "Second delay",
            .help = "Level of the second delay."},
};

inline constexpr Effect multidelay{
    .name = "multidelay",
    .title = "Multi-delay",
    .lv2_class = "DelayPlugin",
    .help = "Two recirculating delays in series.",
    .controls = multidelay_controls,
};

}  // namespace echoform::ports
