#pragma once

#include "plugins/ports/port.hpp"

namespace echoform::ports {

inline constexpr std::array chorus_controls{
    Control{.symbol = "voices",
            .name = "Voices",
            .range = {1, 3, 6},
            .scale = Scale::integer,
            .group = "Voices",
            .help = "How many copies sing along."},
    Control{.symbol = "rate",
            .name = "Rate",
            .range = {0.05, 0.8, 5},
            .unit = Unit::hz,
            .scale = Scale::logarithmic,
            .group = "Voices",
            .help = "How fast they wander."},
    Control{.symbol = "depth",
            .name = "Depth",
            .range = {0, 0.5, 1},
            .group = "Voices",
            .help = "How much of 10 to 25 ms they wander over."},
    Control{.symbol = "spread",
            .name = "Spread",
            .range = {0, 0.8, 1},
            .group = "Mix",
            .help = "How far apart the voices stand.",
            .traits = stereo_only},
    Control{.symbol = "mix",
            .name = "Mix",
            .range = {0, 0.5, 1},
            .group = "Mix",
            .help = "The voices' share of the power."},
};

inline constexpr std::array chorus_idle_rules{
    IdleRule{{"rate"}, {is_off("depth")}, "with no depth"},
    IdleRule{{"spread"}, {Condition{"voices", 1}}, "with one voice"},
};

inline constexpr Effect chorus{
    .name = "chorus",
    .title = "Chorus",
    .lv2_class = "ChorusPlugin",
    .help = "Voices delayed by 10 to 25 ms, each wandering at random.",
    .controls = chorus_controls,
    .idle_rules = chorus_idle_rules,
};

}  // namespace echoform::ports
