#include "common/effects/multidelay.hpp"
#include "plugins/adapter/descriptor.hpp"
#include "plugins/ports/multidelay.hpp"

namespace echoform::plugin {

struct MultiDelayPlugin : Binding<MultiDelay, ports::multidelay> {
  static MultiDelay::Settings settings(const Ports& port) {
    return {.direct = port["direct"],
            .stages = {{{port["delay1"], port["feedback1"], port["level1"]},
                        {port["delay2"], port["feedback2"], port["level2"]}}}};
  }
};

}  // namespace echoform::plugin

ECHOFORM_EXPORT(echoform::plugin::MultiDelayPlugin)
