#include "common/effects/deecho.hpp"
#include "plugins/adapter/descriptor.hpp"
#include "plugins/adapter/text_state.hpp"
#include "plugins/ports/deecho.hpp"

namespace echoform::plugin {

struct DeEchoPlugin : Binding<DeEcho, ports::deecho, TextState<DeEcho, ports::deecho>> {
  static DeEcho::Settings settings(const Ports& port) {
    return {.mode = port.as<DeEcho::Mode>("mode"),
            .delay_ms = port["delay"],
            .strength = port["strength"],
            .amount = port["amount"]};
  }

  static void report(const DeEcho& dsp, Ports& port) {
    const DeEcho::Finding finding = dsp.finding();
    port.report("found_delay", finding.delay_ms);
    port.report("found_strength", finding.strength);
    port.report("confidence", finding.confidence);
  }
};

}  // namespace echoform::plugin

ECHOFORM_EXPORT(echoform::plugin::DeEchoPlugin)
