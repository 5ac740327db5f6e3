#include "common/removers/cancel/cancel.hpp"
#include "plugins/adapter/descriptor.hpp"
#include "plugins/ports/cancel.hpp"

namespace echoform::plugin {

struct CancelPlugin : Binding<Cancel, ports::cancel> {
  static Cancel::Settings settings(const Ports& port) { return {.suppression = port["suppression"]}; }

  static void report(const Cancel& dsp, Ports& port) {
    port.report("latency", dsp.latency());
    port.report("found_delay", std::min(dsp.found_delay_ms(), ports::longest_found_delay_ms));
    port.report("long_delay", dsp.found_delay_ms());
    port.report("reduction", dsp.reduction().db());
    port.report("reference_silent", dsp.reference_silent() ? 1 : 0);
    for (int band = 0; band < ReductionMeter::bands; ++band) {
      port.report_below("removed_1", band, dsp.reduction().band_db(band));
    }
  }
};

}  // namespace echoform::plugin

ECHOFORM_EXPORT(echoform::plugin::CancelPlugin)
