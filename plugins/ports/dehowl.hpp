#pragma once

#include "plugins/ports/port.hpp"
#include "plugins/ports/removed_band.hpp"

namespace echoform::ports {

inline constexpr std::array dehowl_controls{
    Control{.symbol = "latency",
            .name = "Latency",
            .range = {0, 0, 12288},
            .scale = Scale::integer,
            .group = "Found",
            .help = "Delay of the output, in samples.",
            .traits = output | hidden,
            .designation = "lv2:latency"},
    Control{.symbol = "loop",
            .name = "Loop",
            .range = {0, 0, 1},
            .scale = Scale::toggle,
            .group = "Found",
            .help = "The microphone hears the loudspeakers.",
            .traits = output},
    Control{.symbol = "margin",
            .name = "Gain in hand",
            .range = {0, 0, 30},
            .unit = Unit::db,
            .group = "Found",
            .help = "About how far the fader can be pushed at once before a band rings.",
            .traits = output},
    removed_band("removed_1", "Cut at 125 Hz"),
    removed_band("removed_2", "Cut at 250 Hz"),
    removed_band("removed_3", "Cut at 500 Hz"),
    removed_band("removed_4", "Cut at 1 kHz"),
    removed_band("removed_5", "Cut at 2 kHz"),
    removed_band("removed_6", "Cut at 4 kHz"),
    removed_band("removed_7", "Cut at 8 kHz"),
    removed_band("removed_8", "Cut at 16 kHz"),
};

inline constexpr Effect dehowl{
    .name = "dehowl",
    .title = "De-howl",
    .lv2_class = "SpectralPlugin",
    .help = "Keeps a microphone that hears its own loudspeaker from howling.",
    .controls = dehowl_controls,
    .has_reference = true,
};

}  // namespace echoform::ports
