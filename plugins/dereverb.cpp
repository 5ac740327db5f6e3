#include "common/removers/dereverb/dereverb.hpp"
#include "plugins/adapter/descriptor.hpp"
#include "plugins/ports/dereverb.hpp"

namespace echoform::plugin {

struct DeReverbPlugin : Binding<DeReverb, ports::dereverb> {
  static DeReverb::Settings settings(const Ports& port) {
    return {.amount = port["amount"],
            .zero_latency = port.on("zero_latency"),
            .listen = port.on("listen"),
            .noise = port["noise"]};
  }

  static void report(const DeReverb& dsp, Ports& port) {
    port.report("latency", dsp.latency());
    port.report("rt60", dsp.rt60_s());
    port.report("reduction", dsp.reduction().db());
    for (int band = 0; band < ReductionMeter::bands; ++band)
      port.report_below("removed_1", band, dsp.reduction().band_db(band));
  }
};

}  // namespace echoform::plugin

ECHOFORM_EXPORT(echoform::plugin::DeReverbPlugin)
