#include "common/effects/echo.hpp"
#include "plugins/adapter/descriptor.hpp"
#include "plugins/adapter/text_state.hpp"
#include "plugins/ports/echo.hpp"

namespace echoform::plugin {

struct EchoPlugin : Binding<EchoDelay, ports::echo, TextState<EchoDelay, ports::echo>> {
  static bool rings_out(const Ports& port) { return !port.on("enabled") && port.on("trails"); }

  static std::array<EchoDelay::Time, max_channels> times(const Ports& port) {
    const EchoDelay::Time left{port["delay"], ports::echo_note_beats[port.as<size_t>("sync")]};
    const EchoDelay::Time right{port["delay_right"], ports::echo_note_beats[port.as<size_t>("sync_right")]};
    const bool right_is_set = right.beats > 0 || right.ms > ports::echo_follows_left_ms;
    return {left, right_is_set ? right : left};
  }

  static EchoDelay::Settings settings(const Ports& port) {
    return {.times = times(port),
            .bpm = port.on("tempo_source") ? port["own_tempo"] : port["tempo"],
            .tap_pressed = port.on("tap"),
            .tape = port.on("glide"),
            .feedback = port["feedback"],
            .low_cut_hz = ports::low_cut_or_zero(port["low_cut"]),
            .high_cut_hz = ports::high_cut_or_zero(port["high_cut"]),
            .wow = port["wow"],
            .flutter = port["flutter"],
            .saturation = port["saturation"],
            .diffusion = port["diffusion"],
            .duck = port["duck"],
            .dry = port.gain("dry"),
            // The output gain leaves with the bypass, but the repeats keep it.
            .wet = port.gain("wet") * (rings_out(port) ? port.gain("gain") : 1),
            .ping_pong = port.on("ping_pong"),
            .freeze = port.on("freeze"),
            .ringing_out = rings_out(port)};
  }

  static void adjust_output(const Ports& port, OutputStage::Settings& output) {
    if (rings_out(port)) output = {.enabled = true, .gain = 1};
  }

  static void report(const EchoDelay& echo, Ports& port) { port.report("tapped_tempo", echo.tapped_bpm()); }
};

}  // namespace echoform::plugin

ECHOFORM_EXPORT(echoform::plugin::EchoPlugin)
