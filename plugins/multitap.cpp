#include "common/effects/multitap.hpp"
#include "plugins/adapter/descriptor.hpp"
#include "plugins/ports/multitap.hpp"

namespace echoform::plugin {

struct MultiTapPlugin : Binding<MultiTap, ports::multitap> {
  static MultiTap::Settings settings(const Ports& port) {
    MultiTap::Settings settings{.direct = port["direct"]};
    for (size_t k = 0; k < settings.taps.size(); ++k) {
      const size_t row = k * ports::controls_per_tap;
      settings.taps[k] = {.delay_ms = port.below("delay1", row),
                          .level = port.below("level1", row),
                          .feedback = port.below("feedback1", row),
                          .pan = port.below("pan1", row)};
    }
    return settings;
  }
};

}  // namespace echoform::plugin

ECHOFORM_EXPORT(echoform::plugin::MultiTapPlugin)
