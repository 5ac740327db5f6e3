#include "common/effects/deecho.hpp"
#include "plugins/adapter/descriptor.hpp"
#include "plugins/ports/deecho.hpp"

namespace echoform::plugin {

struct DeEchoPlugin : Binding<DeEcho, ports::deecho> {
  static DeEcho::Settings settings(const Ports& port) {
    return {.delay_ms = port["delay"], .strength = port["strength"], .amount = port["amount"]};
  }
};

}  // namespace echoform::plugin

ECHOFORM_EXPORT(echoform::plugin::DeEchoPlugin)
