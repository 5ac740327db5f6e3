#include "common/effects/flanger.hpp"
#include "plugins/adapter/descriptor.hpp"
#include "plugins/ports/flanger.hpp"

namespace echoform::plugin {

struct FlangerPlugin : Binding<Flanger, ports::flanger> {
  static Flanger::Settings settings(const Ports& port) {
    return {.rate_hz = port["rate"],
            .depth = port["depth"],
            .delay_ms = port["delay"],
            .feedback = port["feedback"],
            .mix = port["mix"],
            .stereo_turns = port["phase"] / 360};
  }
};

}  // namespace echoform::plugin

ECHOFORM_EXPORT(echoform::plugin::FlangerPlugin)
