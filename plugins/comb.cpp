#include "common/effects/comb.hpp"
#include "plugins/adapter/descriptor.hpp"
#include "plugins/ports/comb.hpp"

namespace echoform::plugin {

struct CombPlugin : Binding<Comb, ports::comb> {
  static Comb::Settings settings(const Ports& port) {
    return {.delay_ms = port["delay"],
            .feedforward = port["feedforward"],
            .feedback = port["feedback"],
            .norm = port.as<Comb::Norm>("normalize"),
            .fractional = port.on("fractional")};
  }
};

}  // namespace echoform::plugin

ECHOFORM_EXPORT(echoform::plugin::CombPlugin)
