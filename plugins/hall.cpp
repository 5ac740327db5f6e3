#include "common/effects/hall.hpp"
#include "plugins/adapter/descriptor.hpp"
#include "plugins/ports/hall.hpp"

namespace echoform::plugin {

struct HallPlugin : Binding<Hall, ports::hall> {
  static bool rings_out(const Ports& port) { return !port.on("enabled") && port.on("trails"); }

  static Hall::Settings settings(const Ports& port) {
    return {.shape = {.size = port["size"],
                      .decay_s = port["decay"],
                      .low_decay = port["low_decay"],
                      .low_crossover_hz = port["low_crossover"],
                      .damping = port["damping"],
                      .high_crossover_hz = port["high_crossover"],
                      .diffusion = port["diffusion"],
                      .modulation = port["modulation"],
                      .modulation_hz = port["rate"],
                      .freeze = port.on("freeze")},
            .early = port["early"],
            .cuts = {.low_cut_hz = ports::low_cut_or_zero(port["low_cut"]),
                     .high_cut_hz = ports::high_cut_or_zero(port["high_cut"])},
            .width = port["width"],
            .duck = port["duck"],
            .send = {.predelay_ms = port["predelay"],
                     .dry = port.gain("dry"),
                     // The output gain leaves with the bypass, but the tail keeps it.
                     .wet = port.gain("wet") * (rings_out(port) ? port.gain("gain") : 1)},
            .ringing_out = rings_out(port)};
  }

  static void adjust_output(const Ports& port, OutputStage::Settings& output) {
    if (rings_out(port)) output = {.enabled = true, .gain = 1};
  }
};

}  // namespace echoform::plugin

ECHOFORM_EXPORT(echoform::plugin::HallPlugin)
