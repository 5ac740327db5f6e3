#include "common/effects/echo.hpp"
#include "plugins/adapter/descriptor.hpp"
#include "plugins/ports/echo.hpp"

namespace echoform::plugin {

struct EchoPlugin : Binding<EchoDelay, ports::echo> {
  static bool rings_out(const Ports& port) { return !port.on("enabled") && port.on("trails"); }

  static EchoDelay::Settings settings(const Ports& port) {
    const double beats = ports::echo_note_beats[port.as<size_t>("sync")];
    return {.delay_ms = beats > 0 ? static_cast<float>(beats * 60000 / port["tempo"]) : port["delay"],
            .feedback = port["feedback"],
            .low_cut_hz = port["low_cut"] > ports::echo_low_cut_off_hz ? port["low_cut"] : 0,
            .high_cut_hz = port["high_cut"] < ports::echo_high_cut_off_hz ? port["high_cut"] : 0,
            .duck = port["duck"],
            .dry = port.gain("dry"),
            // The output gain leaves with the bypass, but the repeats keep it.
            .wet = port.gain("wet") * (rings_out(port) ? port.gain("gain") : 1),
            .ping_pong = port.on("ping_pong"),
            .freeze = port.on("freeze"),
            .tape = port.on("glide"),
            .ringing_out = rings_out(port)};
  }

  static void adjust_output(const Ports& port, OutputStage::Settings& output) {
    if (rings_out(port)) output = {.enabled = true, .gain = 1};
  }
};

}  // namespace echoform::plugin

ECHOFORM_EXPORT(echoform::plugin::EchoPlugin)
