#include "common/effects/chorus.hpp"
#include "plugins/adapter/descriptor.hpp"
#include "plugins/ports/chorus.hpp"

namespace echoform::plugin {

struct ChorusPlugin : Binding<Chorus, ports::chorus> {
  static Chorus::Settings settings(const Ports& port) {
    return {.voices = port.as<int>("voices"),
            .rate_hz = port["rate"],
            .depth = port["depth"],
            .spread = port["spread"],
            .mix = port["mix"]};
  }
};

}  // namespace echoform::plugin

ECHOFORM_EXPORT(echoform::plugin::ChorusPlugin)
