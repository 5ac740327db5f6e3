#pragma once

#include "plugins/ports/port.hpp"

namespace echoform::ports {

// clang-format off
/// The lengths of the `sync` choices, in quarter notes.
inline constexpr std::array echo_note_beats{0.0, 4.0, 3.0, 2.0, 4.0 / 3, 1.5, 1.0, 2.0 / 3, 0.75, 0.5, 1.0 / 3, 0.375, 0.25, 1.0 / 6, 0.125};
inline constexpr float echo_low_cut_off_hz = 10;
inline constexpr float echo_high_cut_off_hz = 20000;

inline constexpr std::array echo_controls{
  Control{"delay", "Delay", {5, 350, 8000}, Unit::ms, Scale::logarithmic, "Time", "Time between repeats while sync is off."},
  Control{"sync", "Sync", {0, 0, 14}, Unit::none, Scale::choice, "Time", "A note value at the tempo, up to 8 s; d is dotted and t a triplet.", 0, "off|1/1|1/2d|1/2|1/2t|1/4d|1/4|1/4t|1/8d|1/8|1/8t|1/16d|1/16|1/16t|1/32"},
  Control{"tempo", "Tempo", {20, 120, 400}, Unit::bpm, Scale::linear, "Time", "From the host if it has one, or set by hand.", 0, {}, "time:beatsPerMinute"},
  Control{"glide", "Time change", {0, 0, 1}, Unit::none, Scale::choice, "Time", "A new time crossfades in, or bends the pitch like tape.", 0, "crossfade|tape"},
  Control{"feedback", "Feedback", {-0.99, 0.35, 0.99}, Unit::coefficient, Scale::linear, "Repeats", "Share of each repeat that comes round again."},
  Control{"low_cut", "Low cut", {echo_low_cut_off_hz, 120, 2000}, Unit::hz, Scale::logarithmic, "Repeats", "Thins each repeat below this; the minimum is off."},
  Control{"high_cut", "High cut", {200, 5000, echo_high_cut_off_hz}, Unit::hz, Scale::logarithmic, "Repeats", "Darkens each repeat above this; the maximum is off."},
  Control{"ping_pong", "Ping-pong", {0, 0, 1}, Unit::none, Scale::toggle, "Repeats", "Repeats bounce from left to right.", stereo_only},
  Control{"freeze", "Freeze", {0, 0, 1}, Unit::none, Scale::toggle, "Repeats", "Loops what is in the delay for ever, and takes nothing new."},
  Control{"duck", "Ducking", {0, 0, 1}, Unit::none, Scale::linear, "Mix", "How far the repeats give way while the input sounds."},
  Control{"trails", "Trails", {0, 0, 1}, Unit::none, Scale::toggle, "Mix", "Bypass lets the repeats ring out."},
  dry_level(0),
  wet_level(-9),
};
inline constexpr Effect echo{"echo", "Echo", "DelayPlugin", "A musician's delay: tempo sync, filtered repeats, ping-pong, ducking and freeze.", echo_controls};
// clang-format on

}  // namespace echoform::ports
