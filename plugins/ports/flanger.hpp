#pragma once

#include "plugins/ports/port.hpp"

namespace echoform::ports {

inline constexpr std::array flanger_controls{
    Control{.symbol = "rate",
            .name = "Rate",
            .range = {0.02, 0.25, 10},
            .unit = Unit::hz,
            .scale = Scale::logarithmic,
            .group = "Sweep",
            .help = "Sweeps a second."},
    Control{.symbol = "depth",
            .name = "Depth",
            .range = {0, 0.3, 1},
            .group = "Sweep",
            .help = "How far the sweep goes, from the shortest delay towards 15 ms."},
    Control{.symbol = "delay",
            .name = "Shortest delay",
            .range = {0, 0, 10},
            .unit = Unit::ms,
            .group = "Sweep",
            .help = "Where the sweep turns back; at least 3 samples."},
    Control{.symbol = "phase",
            .name = "Stereo phase",
            .range = {0, 90, 180},
            .unit = Unit::degree,
            .group = "Sweep",
            .help = "How far the right side's sweep is ahead.",
            .traits = stereo_only},
    Control{.symbol = "feedback",
            .name = "Feedback",
            .range = {-0.95, 0.4, 0.95},
            .group = "Mix",
            .help = "Sharpens the peaks; negative sounds hollow."},
    Control{.symbol = "mix",
            .name = "Mix",
            .range = {0, 0.5, 1},
            .group = "Mix",
            .help = "0.5 gives the deepest notches, and 1 a vibrato."},
};

inline constexpr std::array flanger_idle_rules{
    IdleRule{{"rate", "phase"}, {is_off("depth")}, "with no depth"},
};

inline constexpr Effect flanger{
    .name = "flanger",
    .title = "Flanger",
    .lv2_class = "FlangerPlugin",
    .help = "A comb swept by a sine within 0 to 15 ms.",
    .controls = flanger_controls,
    .idle_rules = flanger_idle_rules,
};

}  // namespace echoform::ports
