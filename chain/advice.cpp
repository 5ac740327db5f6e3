#include "chain/advice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "chain/text/names.hpp"
#include "chain/text/usage_error.hpp"

namespace echoform::host {
namespace {

/// A control that acts only while `gate` has this value.
struct Gated {
  std::string_view effect, control;
  const char* gate;
  float value;
  std::string_view label;
};

constexpr std::array<Gated, 5> gated_controls{{
    {"deecho", "delay", "mode", 2, "manual"},
    {"deecho", "strength", "mode", 2, "manual"},
    {"echo", "delay", "sync", 0, "off"},
    {"echo", "own_tempo", "tempo_source", 1, "own"},
    {"reverb", "randomness", "model", 1, "classic"},
}};

}  // namespace

void refuse_stray_word(const EffectWords& word, const EffectSpec* previous) {
  const std::string name = lower(word.name);
  const auto refuse = [&](const std::string& mend) {
    throw UsageError(fmt::format("{}no effect is called {}; {}", word.where, shown(word.name), mend));
  };
  if (name.find(':') != std::string::npos) return;
  if (std::error_code missing; name.find_first_of("./") != std::string::npos &&
                               std::filesystem::is_regular_file(word.folder / word.name, missing)) {
    const bool takes_file = previous != nullptr && !previous->info.file_properties.empty();
    refuse(takes_file ? fmt::format("put {}= before the file", previous->info.file_properties[0].name)
                      : "put --chain before a chain file, or in a live run --play before a sound file");
  }
  if (previous == nullptr) return;
  if (previous->info.find_port(name)) refuse(fmt::format("write {}=VALUE", name));
  for (const auto& preset : previous->info.presets()) {
    if (lower(preset.name) == name) refuse(fmt::format("write preset={}", name));
  }
}

std::vector<std::string> idle_settings(const EffectWords& words, const EffectSpec& spec) {
  std::vector<std::string> warnings;
  for (const Gated& gated : gated_controls) {
    const auto is_it = [&](const Setting& setting) { return lower(setting.key) == gated.control; };
    if (spec.name == gated.effect && std::any_of(words.settings.begin(), words.settings.end(), is_it) &&
        spec.values[spec.control(gated.gate, false).index] != gated.value) {
      warnings.push_back(fmt::format("{}{} of {} does nothing without {}={}", words.where, gated.control, spec.name,
                                     gated.gate, gated.label));
    }
  }
  if (spec.name == "convolver" && spec.files.empty())
    warnings.push_back(words.where + "convolver has no response to apply without ir=FILE");
  return warnings;
}

}  // namespace echoform::host
