#include "common/effects/convolver.hpp"
#include "plugins/adapter/descriptor.hpp"
#include "plugins/convolver/file_property.hpp"
#include "plugins/ports/convolver.hpp"

namespace echoform::plugin {

struct ConvolverPlugin : Binding<Convolver, ports::convolver, FileProperty> {
  static Convolver::Settings settings(const Ports& port) {
    return {.send = {.predelay_ms = port["predelay"], .dry = port.gain("dry"), .wet = port.gain("wet")},
            .normalize = port.on("normalize"),
            .trim = {.start_ms = port["start"],
                     .length = port["length"],
                     .fade_out = port["fade_out"],
                     .stretch = port["stretch"],
                     .reverse = port.on("reverse")},
            .cuts = {.low_cut_hz = ports::low_cut_or_zero(port["low_cut"]),
                     .high_cut_hz = ports::high_cut_or_zero(port["high_cut"])},
            .width = port["width"]};
  }
};

}  // namespace echoform::plugin

ECHOFORM_EXPORT(echoform::plugin::ConvolverPlugin)
