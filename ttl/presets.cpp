#include "ttl/presets.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

namespace echoform::ttl {
namespace {

std::vector<Preset> all_presets() {
  // clang-format off
  return {
    {"comb", "resonator", "Rings at A2, 110 Hz.", {{"delay", 9.0909}, {"feedforward", 0}, {"feedback", 0.9}, {"normalize", 1}, {"fractional", 1}}},
    {"comb", "slapback", "One close repeat that thickens a voice.", {{"delay", 45}, {"feedforward", 0.6}, {"feedback", 0}, {"normalize", 1}}},
    {"comb", "echo", "Distinct, fading repeats.", {{"delay", 300}, {"feedforward", 0}, {"feedback", 0.4}, {"normalize", 1}}},
    {"comb", "pipe", "The hollow odd harmonics of a stopped pipe.", {{"delay", 2.2727}, {"feedforward", 0}, {"feedback", -0.8}, {"normalize", 1}, {"fractional", 1}}},

    {"multidelay", "textbook", "Delays of 250 and 125 ms at full level.", {{"delay1", 250}, {"delay2", 125}, {"feedback1", 0.2}, {"feedback2", 0.4}, {"level1", 1}, {"level2", 1}}},
    {"multidelay", "canyon", "Far repeats that break into smaller ones.", {{"delay1", 620}, {"delay2", 170}, {"feedback1", 0.35}, {"feedback2", 0.45}, {"level1", 0.3}, {"level2", 0.15}}},
    {"multidelay", "alley", "A slap with a flutter behind it.", {{"delay1", 85}, {"delay2", 31}, {"feedback1", 0.15}, {"feedback2", 0.6}, {"level1", 0.3}, {"level2", 0.15}}},

    {"multitap", "textbook", "Taps at 125 and 375 ms at full level.", {{"delay1", 125}, {"delay2", 375}, {"feedback1", 0.2}, {"feedback2", 0.4}, {"level1", 1}, {"level2", 1}}},
    {"multitap", "gallop", "A dotted rhythm at 120 BPM.", {{"delay1", 375}, {"level1", 0.35}, {"pan1", -0.7}, {"delay2", 500}, {"level2", 0.25}, {"pan2", 0.7}, {"feedback2", 0.3}}},
    {"multitap", "bounce", "Repeats that close up like a dropped ball.", {
      {"delay1", 300}, {"level1", 0.4}, {"pan1", -0.8}, {"delay2", 525}, {"level2", 0.32}, {"pan2", -0.5},
      {"delay3", 694}, {"level3", 0.25}, {"pan3", -0.2}, {"delay4", 820}, {"level4", 0.2}, {"pan4", 0.1},
      {"delay5", 915}, {"level5", 0.15}, {"pan5", 0.3}, {"delay6", 986}, {"level6", 0.11}, {"pan6", 0.5},
      {"delay7", 1040}, {"level7", 0.08}, {"pan7", 0.7}, {"delay8", 1080}, {"level8", 0.06}, {"pan8", 0.8}}},

    {"deecho", "textbook", "Cancels an echo of 0.9195 at 687.5 ms.", {{"mode", 2}, {"delay", 687.5}, {"strength", 0.9195}}},

    {"echo", "slap", "A single fifties slap.", {{"delay", 110}, {"feedback", 0.1}, {"high_cut", 3500}, {"wet", -6}}},
    {"echo", "dotted", "Dotted eighths between the notes.", {{"sync", 8}, {"feedback", 0.4}, {"wet", -7}}},
    {"echo", "pingpong", "Quarter notes from side to side.", {{"sync", 6}, {"feedback", 0.5}, {"ping_pong", 1}, {"wet", -7}}},
    {"echo", "vocal", "Keeps out of the way, and fills the gaps.", {{"sync", 6}, {"feedback", 0.35}, {"low_cut", 300}, {"high_cut", 4000}, {"duck", 0.8}, {"trails", 1}, {"wet", -7}}},
    {"echo", "dub", "Long, narrowing repeats; turn the delay to bend them.", {{"delay", 450}, {"glide", 1}, {"feedback", 0.85}, {"low_cut", 180}, {"high_cut", 2500}, {"trails", 1}, {"wet", -5}}},
    {"echo", "dub_tape", "Dub on a worn machine, driven until the repeats hardly fade.", {
      {"sync", 8}, {"glide", 1}, {"feedback", 0.99}, {"low_cut", 150}, {"high_cut", 3200}, {"wow", 0.45}, {"flutter", 0.3},
      {"saturation", 0.85}, {"diffusion", 0.15}, {"trails", 1}, {"wet", -5}}},
    {"echo", "tape", "A tape echo: warm, and never quite steady.", {
      {"delay", 320}, {"glide", 1}, {"feedback", 0.5}, {"low_cut", 90}, {"high_cut", 4500}, {"wow", 0.3}, {"flutter", 0.35},
      {"saturation", 0.45}, {"wet", -7}}},
    {"echo", "analogue", "A bucket-brigade pedal: dark, soft repeats with a slow sway.", {
      {"delay", 280}, {"glide", 1}, {"feedback", 0.55}, {"low_cut", 70}, {"high_cut", 1800}, {"wow", 0.15},
      {"saturation", 0.65}, {"diffusion", 0.05}, {"wet", -6}}},

    {"flanger", "jet", "A slow, strong sweep.", {{"rate", 0.12}, {"depth", 0.4}, {"feedback", 0.75}}},
    {"flanger", "hollow", "Negative feedback, like a tube.", {{"rate", 0.3}, {"depth", 0.2}, {"delay", 0.6}, {"feedback", -0.65}}},
    {"flanger", "shimmer", "A light movement for clean guitar.", {{"rate", 0.6}, {"depth", 0.15}, {"delay", 3}, {"feedback", 0.15}, {"phase", 180}, {"mix", 0.35}}},
    {"flanger", "vibrato", "Pitch alone.", {{"rate", 5.5}, {"depth", 0.06}, {"feedback", 0}, {"phase", 0}, {"mix", 1}}},

    {"chorus", "doubler", "A second take.", {{"voices", 1}, {"rate", 0.4}, {"depth", 0.6}, {"mix", 0.35}}},
    {"chorus", "wide", "Two voices, hard left and right.", {{"voices", 2}, {"rate", 0.7}, {"depth", 0.45}, {"spread", 1}}},
    {"chorus", "ensemble", "A string section of one.", {{"voices", 6}, {"rate", 1.4}, {"depth", 0.5}, {"spread", 1}, {"mix", 0.75}}},

    {"dereverb", "gentle", "Tightens a room and leaves its character.", {{"amount", 0.4}}},
    {"dereverb", "strong", "As dry as it gets.", {{"amount", 1}}},
    {"dereverb", "monitor", "No delay, for hearing yourself.", {{"zero_latency", 1}}},
    {"dereverb", "call", "The voice alone: no room and no noise.", {{"noise", 1}}},

    {"reverb", "booth", "Just enough air to take the edge off a dry voice.", {{"decay", 0.22}, {"damping", 0.5}, {"low_cut", 120}, {"width", 0.6}, {"wet", -13}}},
    {"reverb", "room", "A lived-in room.", {{"decay", 0.55}, {"damping", 0.5}, {"predelay", 6}, {"width", 0.8}, {"wet", -10}}},
    {"reverb", "chamber", "A bright, dense chamber for vocals.", {{"decay", 1.3}, {"damping", 0.2}, {"low_cut", 140}, {"predelay", 18}, {"wet", -11}}},
    {"reverb", "hall", "A concert hall from the stalls.", {{"decay", 2.3}, {"damping", 0.45}, {"predelay", 30}, {"wet", -9}}},
    {"reverb", "cathedral", "Stone, and a long way to the walls.", {{"decay", 6.5}, {"damping", 0.7}, {"low_cut", 60}, {"predelay", 55}, {"wet", -6}}},
    {"reverb", "textbook", "The classic model alone: a spread of 15.5 ms, and 1000 reflections in 62 ms.", {{"model", 1}, {"decay", 0.10707}, {"reflections", 16129}, {"dry", -60}, {"wet", 0}}},

    {"hall", "booth", "Just enough air to take the edge off a dry voice.", {
      {"decay", 0.22}, {"size", 0.1}, {"early", 0.65}, {"damping", 0.4}, {"modulation", 0.1}, {"low_cut", 120}, {"width", 0.6}, {"wet", -14}}},
    {"hall", "room", "A lived-in room, with walls that you can hear.", {
      {"decay", 0.55}, {"size", 0.35}, {"diffusion", 0.7}, {"early", 0.6}, {"damping", 0.4}, {"modulation", 0.2},
      {"low_cut", 80}, {"predelay", 4}, {"width", 0.8}, {"wet", -11}}},
    {"hall", "chamber", "A hard, dense chamber for vocals.", {
      {"decay", 1.3}, {"size", 0.55}, {"damping", 0.2}, {"low_decay", 0.9}, {"low_cut", 130}, {"predelay", 15}, {"wet", -11}}},
    {"hall", "plate", "A steel plate: bright, dense at once, and with no walls.", {
      {"decay", 2.2}, {"size", 0.55}, {"damping", 0.12}, {"high_crossover", 9000}, {"low_decay", 0.7}, {"low_crossover", 400},
      {"modulation", 0.6}, {"rate", 2}, {"low_cut", 150}, {"high_cut", 16000}, {"wet", -11}}},
    {"hall", "hall", "A concert hall from the stalls, with warm lows.", {
      {"decay", 2.2}, {"size", 0.75}, {"diffusion", 0.85}, {"early", 0.4}, {"damping", 0.35}, {"low_decay", 1.25},
      {"high_cut", 8000}, {"predelay", 24}, {"wet", -9}}},
    {"hall", "cathedral", "Stone, and a long way to the walls.", {
      {"decay", 7}, {"size", 0.95}, {"diffusion", 0.9}, {"early", 0.3}, {"damping", 0.65}, {"high_crossover", 5000},
      {"low_decay", 1.3}, {"rate", 0.8}, {"low_cut", 40}, {"high_cut", 6500}, {"predelay", 45}, {"wet", -6}}},
    {"hall", "ambient", "A slow cloud that swells behind each note.", {
      {"decay", 25}, {"size", 1}, {"early", 0.05}, {"damping", 0.3}, {"low_decay", 0.6}, {"modulation", 0.9}, {"rate", 0.7},
      {"low_cut", 120}, {"high_cut", 9000}, {"predelay", 60}, {"duck", 0.25}, {"trails", 1}, {"wet", -1}}},

    {"convolver", "insert", "The response alone, as for a cabinet or a full room.", {}},
    {"convolver", "ambience", "The response behind the dry sound.", {{"dry", 0}, {"wet", -12}, {"predelay", 15}}},
  };
  // clang-format on
}

}  // namespace

float Preset::value_of(const ports::Control& control) const {
  for (const auto& [symbol, value] : values) {
    if (symbol == control.symbol) return value;
  }
  return control.range.initial;
}

std::vector<Preset> presets_of(const ports::Effect& effect) {
  auto presets = all_presets();
  std::erase_if(presets, [&](const Preset& preset) { return preset.effect != effect.name; });
  for (const auto& preset : presets) {
    for (const auto& setting : preset.values) {
      const auto accepts = [&](const ports::Control& control) {
        return control.symbol == setting.first && setting.second >= control.range.minimum &&
               setting.second <= control.range.maximum;
      };
      if (std::none_of(effect.controls.begin(), effect.controls.end(), accepts)) {
        throw std::invalid_argument(fmt::format("preset {} of {}: no control takes {}={}", preset.name, effect.name,
                                                setting.first, setting.second));
      }
    }
  }
  return presets;
}

}  // namespace echoform::ttl
