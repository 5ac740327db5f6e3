// How the port tables' values are spelt, for both the Turtle and the manual.
#pragma once

#include <string_view>

#include "plugins/ports/choices.hpp"
#include "plugins/ports/port.hpp"

namespace echoform::ttl {

struct UnitLabel {
  std::string_view turtle;
  std::string_view text;
};

constexpr UnitLabel label_of(ports::Unit unit) {
  switch (unit) {
    case ports::Unit::ms: return {"units:ms", "ms"};
    case ports::Unit::s: return {"units:s", "s"};
    case ports::Unit::hz: return {"units:hz", "Hz"};
    case ports::Unit::db: return {"units:db", "dB"};
    case ports::Unit::bpm: return {"units:bpm", "BPM"};
    case ports::Unit::degree: return {"units:degree", "deg"};
    case ports::Unit::per_second:
      return {R"([ a units:Unit ; rdfs:label "per second" ; units:symbol "/s" ; units:render "%.0f/s" ])", "/s"};
    default: return {};
  }
}

}  // namespace echoform::ttl
