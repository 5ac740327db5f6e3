#pragma once

#include "plugins/ports/port.hpp"

namespace echoform::ports {

// clang-format off
inline constexpr std::array convolver_controls{
  Control{"normalize", "Normalize", {0, 1, 1}, Unit::none, Scale::toggle, "Response", "Scales the response to unit energy, so that files come out about equally loud."},
  Control{"predelay", "Pre-delay", {0, 0, 500}, Unit::ms, Scale::linear, "Mix", "Gap before the response."},
  dry_level(level_off_db),
  wet_level(0),
};
inline constexpr Effect convolver{"convolver", "Convolver", "ReverbPlugin", "Convolution with a response from a file (ir=FILE), with no latency.", convolver_controls, true, "ir"};
// clang-format on

}  // namespace echoform::ports
