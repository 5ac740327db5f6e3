#include "chain/advice.hpp"

#include <fmt/format.h>

#include "chain/text/names.hpp"
#include "chain/text/usage_error.hpp"
#include "plugins/ports/catalog.hpp"
#include "plugins/ports/choices.hpp"

namespace echoform::host {
namespace {

/// Null for a plugin that is not ours.
const ports::Effect* table_of(const EffectSpec& spec) {
  for (const ports::Effect* effect : ports::catalog) {
    if (spec.info.uri == plugin_uri(*effect, 1) || spec.info.uri == plugin_uri(*effect, 2)) return effect;
  }
  return nullptr;
}

/// Where one choice would mend it, that is named.
std::string why(const ports::Effect& table, const ports::IdleRule& rule) {
  const ports::Condition& gate = rule.conditions[0];
  const auto control = std::ranges::find(table.controls, gate.symbol, &ports::Control::symbol);
  if (gate.equal || control->scale != ports::Scale::choice) return std::string(rule.reason);
  return fmt::format("without {}={}", gate.symbol, choices_of(*control).at(static_cast<size_t>(gate.value)));
}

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
  const ports::Effect* table = table_of(spec);
  if (table == nullptr) return warnings;
  const auto value_of = [&](std::string_view symbol) {
    const auto port = spec.info.find_port(symbol);
    return port ? spec.values[*port] : 0;
  };
  for (const Setting& setting : words.settings) {
    const std::string symbol = lower(setting.key);
    if (const auto* rule = idle_rule_of(*table, symbol, value_of))
      warnings.push_back(fmt::format("{}{} of {} does nothing {}", words.where, symbol, spec.name, why(*table, *rule)));
  }
  if (spec.name == "convolver" && spec.files.empty())
    warnings.push_back(words.where + "convolver has no response to apply without ir=FILE");
  return warnings;
}

}  // namespace echoform::host
