#include "common/removers/deecho/deecho.hpp"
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
    const auto echo_at = [&finding](int rank) { return rank < finding.echoes.size() ? finding.echoes[rank] : Echo(); };
    port.report("found_delay", 1000 * echo_at(0).delay_s);
    port.report("found_strength", echo_at(0).strength);
    port.report("confidence", finding.confidence);
    port.report("status", static_cast<int>(finding.status));
    for (int rank = 0; rank < ports::deecho_listed_echoes; ++rank) {
      port.report_below("echo_delay_1", rank, 1000 * echo_at(rank).delay_s);
      port.report_below("echo_level_1", rank, echo_at(rank).strength);
    }
  }
};

}  // namespace echoform::plugin

ECHOFORM_EXPORT(echoform::plugin::DeEchoPlugin)
