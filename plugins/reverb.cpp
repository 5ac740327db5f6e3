#include "common/effects/reverb.hpp"
#include "plugins/adapter/descriptor.hpp"
#include "plugins/ports/reverb.hpp"

namespace echoform::plugin {

struct ReverbPlugin : Binding<Reverb, ports::reverb> {
  static Reverb::Settings settings(const Ports& port) {
    return {.shape = {.model = port.as<RandomRoom::Model>("model"),
                      .decay_s = port["decay"],
                      .damping = port["damping"],
                      .low_cut_hz = port["low_cut"],
                      .reflections_per_s = port["reflections"],
                      .randomness = port["randomness"],
                      .seed = port.as<int>("seed")},
            .send = {.predelay_ms = port["predelay"], .dry = port.gain("dry"), .wet = port.gain("wet")},
            .width = port["width"]};
  }
};

}  // namespace echoform::plugin

ECHOFORM_EXPORT(echoform::plugin::ReverbPlugin)
