#pragma once

#include "plugins/ports/port.hpp"

namespace echoform::ports {

// clang-format off
inline constexpr std::array dereverb_controls{
  Control{"amount", "Amount", {0, 0.7, 1}, Unit::none, Scale::linear, "De-reverb", "From untouched to strong."},
  Control{"zero_latency", "Zero latency", {0, 0, 1}, Unit::none, Scale::toggle, "De-reverb", "For monitoring: no delay, and somewhat less removal."},
  Control{"listen", "Listen", {0, 0, 1}, Unit::none, Scale::toggle, "De-reverb", "Plays only what is removed."},
  Control{"latency", "Latency", {0, 0, 24576}, Unit::none, Scale::integer, "Found", "Delay of the output, in samples.", output | hidden, {}, "lv2:latency"},
  Control{"rt60", "RT60", {0, 0, 12}, Unit::s, Scale::linear, "Found", "The room's reverberation time, or 0 until it is known.", output},
};
inline constexpr Effect dereverb{"dereverb", "De-reverb", "SpectralPlugin", "Removes a room's tail from a voice, knowing nothing of the room.", dereverb_controls};
// clang-format on

}  // namespace echoform::ports
