#pragma once

#include "plugins/ports/port.hpp"

namespace echoform::ports {

inline constexpr std::array reverb_controls{
    Control{.symbol = "decay",
            .name = "Decay",
            .range = {0.1, 1.6, 12},
            .unit = Unit::s,
            .scale = Scale::logarithmic,
            .group = "Room",
            .help = "Time to fall by 60 dB (RT60)."},
    Control{.symbol = "damping",
            .name = "Damping",
            .range = {0, 0.4, 1},
            .group = "Room",
            .help = "How much sooner the highs die; 0 is not at all. Natural model only."},
    Control{.symbol = "low_cut",
            .name = "Low cut",
            .range = {10, 80, 1000},
            .unit = Unit::hz,
            .scale = Scale::logarithmic,
            .group = "Room",
            .help = "Thins the reverb below this. Natural model only."},
    Control{.symbol = "model",
            .name = "Model",
            .range = {0, 0, 1},
            .scale = Scale::choice,
            .group = "Reflections",
            .help = "Natural has signed reflections that grow denser; classic is the all-positive delay-spread model.",
            .choices = "natural|classic"},
    Control{.symbol = "reflections",
            .name = "Reflections",
            .range = {100, 16000, 24000},
            .unit = Unit::per_second,
            .scale = Scale::logarithmic,
            .group = "Reflections",
            .help = "Reflections a second, once the room is full."},
    Control{.symbol = "randomness",
            .name = "Randomness",
            .range = {0, 0.3, 1},
            .group = "Reflections",
            .help = "Share of each amplitude that is random and does not decay. Classic model only."},
    Control{.symbol = "seed",
            .name = "Seed",
            .range = {0, 1, 65535},
            .scale = Scale::integer,
            .group = "Reflections",
            .help = "Picks another room of the same kind."},
    Control{.symbol = "predelay",
            .name = "Pre-delay",
            .range = {0, 0, 500},
            .unit = Unit::ms,
            .group = "Mix",
            .help = "Gap before the reverb."},
    Control{.symbol = "width",
            .name = "Width",
            .range = {0, 1, 1},
            .group = "Mix",
            .help = "From mono to fully decorrelated.",
            .traits = stereo_only},
    dry_level(0),
    wet_level(-12),
};

inline constexpr std::array reverb_idle_rules{
    IdleRule{{"damping", "low_cut"}, {is_on("model")}, "in the classic model"},
    IdleRule{{"randomness"}, {is_not("model", 1)}, "in the natural model"},
};

inline constexpr Effect reverb{
    .name = "reverb",
    .title = "Reverb",
    .lv2_class = "ReverbPlugin",
    .help = "A room made of random reflections, by convolution with no latency.",
    .controls = reverb_controls,
    .idle_rules = reverb_idle_rules,
};

}  // namespace echoform::ports
