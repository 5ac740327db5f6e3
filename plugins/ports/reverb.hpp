#pragma once

#include "plugins/ports/port.hpp"

namespace echoform::ports {

// clang-format off
inline constexpr std::array reverb_controls{
  Control{"decay", "Decay", {0.1, 1.6, 12}, Unit::s, Scale::logarithmic, "Room", "Time to fall by 60 dB (RT60)."},
  Control{"damping", "Damping", {0, 0.4, 1}, Unit::none, Scale::linear, "Room", "How much sooner the highs die; 0 is not at all. Natural model only."},
  Control{"low_cut", "Low cut", {10, 80, 1000}, Unit::hz, Scale::logarithmic, "Room", "Thins the reverb below this. Natural model only."},
  Control{"model", "Model", {0, 0, 1}, Unit::none, Scale::choice, "Reflections", "Natural has signed reflections that grow denser; classic is the all-positive delay-spread model.", 0, "natural|classic"},
  Control{"reflections", "Reflections", {100, 16000, 24000}, Unit::per_second, Scale::logarithmic, "Reflections", "Reflections a second, once the room is full."},
  Control{"randomness", "Randomness", {0, 0.3, 1}, Unit::coefficient, Scale::linear, "Reflections", "Share of each amplitude that is random and does not decay. Classic model only."},
  Control{"seed", "Seed", {0, 1, 65535}, Unit::none, Scale::integer, "Reflections", "Picks another room of the same kind."},
  Control{"predelay", "Pre-delay", {0, 0, 500}, Unit::ms, Scale::linear, "Mix", "Gap before the reverb."},
  Control{"width", "Width", {0, 1, 1}, Unit::none, Scale::linear, "Mix", "From mono to fully decorrelated.", stereo_only},
  dry_level(0),
  wet_level(-12),
};
inline constexpr Effect reverb{"reverb", "Reverb", "ReverbPlugin", "A room made of random reflections, by convolution with no latency.", reverb_controls};
// clang-format on

}  // namespace echoform::ports
