#pragma once

#include "plugins/ports/port.hpp"

namespace echoform::ports {

inline constexpr std::array convolver_controls{
    Control{.symbol = "normalize",
            .name = "Normalize",
            .range = {0, 1, 1},
            .scale = Scale::toggle,
            .group = "Response",
            .help = "Scales the response to unit energy, so that files come out about equally loud."},
    Control{.symbol = "predelay",
            .name = "Pre-delay",
            .range = {0, 0, 500},
            .unit = Unit::ms,
            .group = "Mix",
            .help = "Gap before the response."},
    dry_level(level_off_db),
    wet_level(0),
};

inline constexpr Effect convolver{
    .name = "convolver",
    .title = "Convolver",
    .lv2_class = "ReverbPlugin",
    .help = "Convolution with a response from a file (ir=FILE), with no latency.",
    .controls = convolver_controls,
    .saves_state = true,
    .file_property = "ir",
};

}  // namespace echoform::ports
