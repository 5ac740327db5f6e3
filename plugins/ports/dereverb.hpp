#pragma once

#include "plugins/ports/port.hpp"

namespace echoform::ports {

inline constexpr std::array dereverb_controls{
    Control{.symbol = "amount",
            .name = "Amount",
            .range = {0, 0.7, 1},
            .group = "De-reverb",
            .help = "From untouched to strong."},
    Control{.symbol = "zero_latency",
            .name = "Zero latency",
            .range = {0, 0, 1},
            .scale = Scale::toggle,
            .group = "De-reverb",
            .help = "For monitoring: no delay, and somewhat less removal."},
    Control{.symbol = "listen",
            .name = "Listen",
            .range = {0, 0, 1},
            .scale = Scale::toggle,
            .group = "De-reverb",
            .help = "Plays only what is removed."},
    Control{.symbol = "latency",
            .name = "Latency",
            .range = {0, 0, 24576},
            .scale = Scale::integer,
            .group = "Found",
            .help = "Delay of the output, in samples.",
            .traits = output | hidden,
            .designation = "lv2:latency"},
    Control{.symbol = "rt60",
            .name = "RT60",
            .range = {0, 0, 12},
            .unit = Unit::s,
            .group = "Found",
            .help = "The room's reverberation time, or 0 until it is known.",
            .traits = output},
};

inline constexpr Effect dereverb{
    .name = "dereverb",
    .title = "De-reverb",
    .lv2_class = "SpectralPlugin",
    .help = "Removes a room's tail from a voice, knowing nothing of the room.",
    .controls = dereverb_controls,
};

}  // namespace echoform::ports
