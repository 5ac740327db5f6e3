#include "common/removers/dehowl/dehowl.hpp"

#include "common/measure/reduction_meter.hpp"
#include "plugins/adapter/descriptor.hpp"
#include "plugins/ports/dehowl.hpp"

namespace echoform::plugin {

struct DeHowlPlugin : Binding<DeHowl, ports::dehowl> {
  static DeHowl::Settings settings(const Ports& /*port*/) { return {}; }

  static void report(const DeHowl& dsp, Ports& port) {
    port.report("latency", dsp.latency());
    port.report("loop", dsp.found() ? 1 : 0);
    port.report("margin", dsp.shaper().margin_db());
    for (int band = 0; band < ReductionMeter::bands; ++band)
      port.report_below("removed_1", band, dsp.shaper().cut_db(band));
  }
};

}  // namespace echoform::plugin

ECHOFORM_EXPORT(echoform::plugin::DeHowlPlugin)
