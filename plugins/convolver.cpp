#include "common/effects/convolver.hpp"
#include "plugins/adapter/descriptor.hpp"
#include "plugins/convolver/file_property.hpp"
#include "plugins/ports/convolver.hpp"

namespace echoform::plugin {

struct ConvolverPlugin : Binding<Convolver, ports::convolver, FileProperty> {
  static Convolver::Settings settings(const Ports& port) {
    return {.send = {.predelay_ms = port["predelay"], .dry = port.gain("dry"), .wet = port.gain("wet")},
            .normalize = port.on("normalize")};
  }
};

}  // namespace echoform::plugin

ECHOFORM_EXPORT(echoform::plugin::ConvolverPlugin)
