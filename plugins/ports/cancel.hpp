#pragma once

#include "plugins/ports/port.hpp"
#include "plugins/ports/removed_band.hpp"

namespace echoform::ports {

inline constexpr double longest_found_delay_ms = 520;

inline constexpr std::array cancel_controls{
    Control{.symbol = "suppression",
            .name = "Suppression",
            .range = {0, 0.5, 1},
            .group = "Cancel",
            .help = "How hard the last of the echo is turned down. At 0 the echo is only subtracted."},
    Control{.symbol = "latency",
            .name = "Latency",
            .range = {0, 0, 12288},
            .scale = Scale::integer,
            .group = "Found",
            .help = "Delay of the output, in samples.",
            .traits = output | hidden,
            .designation = "lv2:latency"},
    Control{.symbol = "found_delay",
            .name = "Found delay",
            .range = {0, 0, longest_found_delay_ms},
            .unit = Unit::ms,
            .group = "Found",
            .help = "How long the reference takes to reach the microphone, or 0 while no echo is heard.",
            .traits = output},
    Control{.symbol = "reduction",
            .name = "Reduction",
            .range = {0, 0, 60},
            .unit = Unit::db,
            .group = "Found",
            .help = "How much quieter the microphone is being made.",
            .traits = output},
    Control{.symbol = "reference_silent",
            .name = "Reference silent",
            .range = {0, 1, 1},
            .scale = Scale::toggle,
            .group = "Found",
            .help = "Nothing has come in on the side chain for a second.",
            .traits = output | hidden | optional},
    removed_band("removed_1", "Removed at 125 Hz"),
    removed_band("removed_2", "Removed at 250 Hz"),
    removed_band("removed_3", "Removed at 500 Hz"),
    removed_band("removed_4", "Removed at 1 kHz"),
    removed_band("removed_5", "Removed at 2 kHz"),
    removed_band("removed_6", "Removed at 4 kHz"),
    removed_band("removed_7", "Removed at 8 kHz"),
    removed_band("removed_8", "Removed at 16 kHz"),
    Control{.symbol = "long_delay",
            .name = "Found delay, in full",
            .range = {0, 0, 1040},
            .unit = Unit::ms,
            .group = "Found",
            .help = "The same as the found delay, also where that is past the end of its range.",
            .traits = output | hidden | optional},
};

inline constexpr Effect cancel{
    .name = "cancel",
    .title = "Cancel",
    .lv2_class = "SpectralPlugin",
    .help = "Takes what the loudspeakers play out of a microphone. The side chain is what they are sent.",
    .controls = cancel_controls,
    .has_reference = true,
};

}  // namespace echoform::ports
