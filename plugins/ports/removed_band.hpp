#pragma once

#include "plugins/ports/port.hpp"

namespace echoform::ports {

/// One octave of a remover's `ReductionMeter`, for the plugin's window.
constexpr Control removed_band(std::string_view symbol, std::string_view name) {
  return {.symbol = symbol,
          .name = name,
          .range = {0, 0, 60},
          .unit = Unit::db,
          .group = "Found",
          .help = "The reduction in this octave.",
          .traits = output | hidden | optional};
}

}  // namespace echoform::ports
