#include "chain/effect_spec.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <lv2/atom/atom.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "chain/lv2/urid_map.hpp"
#include "chain/text/names.hpp"
#include "chain/text/quantity.hpp"
#include "chain/text/usage_error.hpp"
#include "chain/text/words.hpp"

namespace echoform::host {
namespace {

template <class Action>
auto at_place(const std::string& where, Action action) {
  try {
    return action();
  } catch (const UsageError& error) {
    throw UsageError(where + error.what());
  }
}

template <class Items, class Member>
std::vector<std::string> names_of(const Items& items, Member member) {
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const auto& item : items) names.push_back(item.*member);
  return names;
}

std::optional<bool> parse_switch(const std::string& text) {
  const std::string word = lower(text);
  if (word == "on" || word == "true" || word == "yes" || word == "1") return true;
  if (word == "off" || word == "false" || word == "no" || word == "0") return false;
  return std::nullopt;
}

float parse_value(const PortInfo& port, const std::string& text) {
  for (const auto& label : port.labels) {
    if (lower(label.text) == lower(text)) return label.value;
  }
  if (const auto on = parse_switch(text); on && port.toggle) return *on ? 1 : 0;
  if (port.enumeration && !text.empty() && std::isalpha(static_cast<unsigned char>(text[0])) != 0) {
    return port.labels[find_name(text, names_of(port.labels, &PortInfo::Label::text), "value of " + port.symbol)].value;
  }
  const double exact = at_place(port.symbol + ": ", [&] { return parse_quantity(text, port.unit); });
  const auto value = static_cast<float>(exact);
  if (value < port.minimum || value > port.maximum) {
    throw UsageError(fmt::format("{}={} is out of range; give {}", port.symbol, text, range_text(port)));
  }
  if (port.integer && value != std::round(value)) {
    throw UsageError(fmt::format("{}={} is not a whole number; give {}", port.symbol, text, range_text(port)));
  }
  return value;
}

}  // namespace

std::string range_text(const PortInfo& port) {
  if (port.toggle) return "0 (off) or 1 (on)";
  if (port.enumeration && !port.labels.empty()) {
    std::vector<std::string> choices;
    for (const auto& label : port.labels) choices.push_back(fmt::format("{} ({})", label.value, label.text));
    return fmt::format("{}", fmt::join(choices, ", "));
  }
  return fmt::format("{} to {}{}{}", port.minimum, port.maximum, port.unit.empty() ? "" : " ", port.unit);
}

EffectSpec::EffectSpec(Library& library, const EffectWords& words, Format format)
    : info(at_place(words.where, [&] { return library.find(words.name, format.channels, format.rate); })),
      name(words.name.find(':') == std::string::npos ? lower(words.name) : info.uri) {
  for (const auto& port : info.ports) values.push_back(port.initial);
  // The preset goes first wherever it stands, so that it overrides no value.
  for (const auto& setting : words.settings) {
    if (lower(setting.key) == "preset") at_place(setting.where, [&] { apply_preset(setting.value); });
  }
  const bool has_stereo_twin = format.channels != 2 && name != info.uri;
  const auto twin = has_stereo_twin ? std::optional(library.find(name, 2, format.rate)) : std::nullopt;
  for (const auto& setting : words.settings) {
    const std::string key = lower(setting.key);
    // One chain serves mono and stereo files, so a stereo control is no error in mono.
    const std::string symbol = key.substr(0, key.find('.'));
    const bool stereo_only = twin && twin->find_port(symbol) && !info.find_port(symbol);
    if (key != "preset" && !stereo_only)
      at_place(setting.where, [&] { apply(setting.key, setting.value, words.folder); });
  }
}

void EffectSpec::apply_preset(const std::string& preset_name) {
  const auto presets = info.presets();
  const NamedUri& found = presets[find_name(preset_name, names_of(presets, &NamedUri::name), "preset of " + name)];
  preset_state = info.load_state(found.uri);
  if (!preset_state) throw UsageError(fmt::format("the preset {} cannot be read; pick another", shown(found.name)));
  preset = found.name;
  const auto take = [](const char* symbol, void* self, const void* value, uint32_t /*size*/, uint32_t type) {
    auto& spec = *static_cast<EffectSpec*>(self);
    const auto port = spec.info.find_port(symbol);
    if (!port) return;
    if (type == urid(LV2_ATOM__Float)) spec.values[*port] = *static_cast<const float*>(value);
    if (type == urid(LV2_ATOM__Double)) spec.values[*port] = static_cast<float>(*static_cast<const double*>(value));
    if (type == urid(LV2_ATOM__Int) || type == urid(LV2_ATOM__Bool))
      spec.values[*port] = static_cast<float>(*static_cast<const int32_t*>(value));
  };
  lilv_state_emit_port_values(preset_state.get(), take, this);
}

const PortInfo& EffectSpec::control(const std::string& symbol, bool outputs_too) const {
  std::vector<std::string> symbols;
  for (const auto& port : info.ports) {
    if (port.type == PortInfo::Type::control && (port.input || outputs_too)) symbols.push_back(port.symbol);
  }
  for (const auto& property : info.file_properties) symbols.push_back(property.name);
  const auto port = info.find_port(symbols[find_name(symbol, symbols, "control of " + name)]);
  if (!port) throw UsageError(fmt::format("{} takes a file, not a number", shown(symbol)));
  return info.ports[*port];
}

void EffectSpec::apply(const std::string& key, const std::string& value, const std::filesystem::path& folder) {
  const std::string word = lower(key);
  for (const auto& property : info.file_properties) {
    if (lower(property.name) != word) continue;
    std::string path = expand_home(value);
    // As written on Windows.
    if (std::error_code missing; !std::filesystem::exists(folder / path, missing))
      std::replace(path.begin(), path.end(), '\\', '/');
    files[property.name] = std::filesystem::absolute(folder / path).string();
    return;
  }
  if (word == "state" && info.is_ours()) {
    state_text = value;
  } else if (word == "enabled" && !info.find_port(word)) {
    const auto on = parse_switch(value);
    if (!on) throw UsageError(fmt::format("enabled={} is out of range; give 0 (off) or 1 (on)", value));
    const auto enabled = info.enabled_port();
    if (enabled) values[*enabled] = *on ? 1 : 0;
    bypassed = !enabled && !*on;
  } else if (word.ends_with(midi_suffix)) {
    const PortInfo& port = control(key.substr(0, key.size() - midi_suffix.size()), false);
    const float range = port.maximum - port.minimum;
    if (!(range > 0) || std::isinf(range))
      throw UsageError(port.symbol + " has no range for a controller to span; use set");
    controllers[port.index] = Controller::parse(value);
  } else if (const PortInfo& port = control(key, false); port.is_set_by_host() && lower(value) == "host") {
    values[port.index] = port.initial;
    pinned.erase(port.index);
  } else {
    set_value(port.index, parse_value(port, value));
  }
}

void EffectSpec::set_value(uint32_t port, float value) {
  values[port] = value;
  if (info.ports[port].is_set_by_host()) pinned.insert(port);
}

EffectSpec EffectSpec::at_rate(double rate) const {
  EffectSpec moved = *this;
  moved.info = PluginInfo(info.world, info.plugin, rate);
  for (const auto& port : moved.info.ports)
    moved.values[port.index] = std::max(port.minimum, std::min(values[port.index], port.maximum));
  return moved;
}

std::string EffectSpec::state_property() const { return info.uri.substr(0, info.uri.find("-stereo")) + "#state"; }

std::string EffectSpec::to_line(const std::filesystem::path& folder) const {
  std::string line = quote_word(name);
  // A preset may hold more than port values. Then it is named, and the values are written against it.
  EffectSpec base = *this;
  for (const auto& port : info.ports) base.values[port.index] = port.initial;
  if (preset_state && !info.is_ours()) {
    base.apply_preset(preset);
    line += " preset=" + quote_word(preset);
  }
  for (const auto& port : info.ports) {
    if (port.type != PortInfo::Type::control || !port.input) continue;
    if (values[port.index] != base.values[port.index] || pinned.contains(port.index))
      line += fmt::format(" {}={}", port.symbol, values[port.index]);
  }
  for (const auto& [port, controller] : controllers)
    line += fmt::format(" {}{}={}", info.ports[port].symbol, midi_suffix, controller.text());
  for (const auto& [property, path] : files) {
    const auto relative = std::filesystem::path(path).lexically_relative(folder);
    line += fmt::format(" {}={}", property,
                        quote_word(relative.empty() || *relative.begin() == ".." ? path : relative.string()));
  }
  if (bypassed) line += " enabled=0";
  if (!state_text.empty()) line += " state=" + quote_word(state_text);
  return line;
}

}  // namespace echoform::host
