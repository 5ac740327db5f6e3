#pragma once

#include "common/removers/dereverb/usual_amount.hpp"
#include "plugins/ports/removed_band.hpp"

namespace echoform::ports {

inline constexpr std::array dereverb_controls{
    Control{.symbol = "amount",
            .name = "Amount",
            .range = {0, usual_room_amount, 1},
            .group = "De-reverb",
            .help = "From untouched to strong."},
    Control{.symbol = "zero_latency",
            .name = "Zero latency",
            .range = {0, 0, 1},
            .scale = Scale::toggle,
            .group = "De-reverb",
            .help = "For monitoring: no delay, and less removal."},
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
    Control{.symbol = "noise",
            .name = "Noise",
            .range = {0, 0, 1},
            .group = "De-reverb",
            .help = "How much noise to remove as well: 0 leaves it as it is, and 0.5 turns it down by 12 dB.",
            .traits = optional},
    Control{.symbol = "reduction",
            .name = "Reduction",
            .range = {0, 0, 60},
            .unit = Unit::db,
            .group = "Found",
            .help = "How much quieter the sound has lately been made.",
            .traits = output | optional},
    removed_band("removed_1", "Removed at 125 Hz"),
    removed_band("removed_2", "Removed at 250 Hz"),
    removed_band("removed_3", "Removed at 500 Hz"),
    removed_band("removed_4", "Removed at 1 kHz"),
    removed_band("removed_5", "Removed at 2 kHz"),
    removed_band("removed_6", "Removed at 4 kHz"),
    removed_band("removed_7", "Removed at 8 kHz"),
    removed_band("removed_8", "Removed at 16 kHz"),
};

inline constexpr Effect dereverb{
    .name = "dereverb",
    .title = "De-reverb",
    .lv2_class = "SpectralPlugin",
    .help = "Removes a room's reverb from a voice, and noise if asked, knowing nothing of the room.",
    .controls = dereverb_controls,
};

}  // namespace echoform::ports
