#include "jack-host/console/completion.hpp"

#include <algorithm>
#include <filesystem>
#include <optional>

#include "chain/text/names.hpp"
#include "chain/text/usage_error.hpp"
#include "chain/text/words.hpp"
#include "jack-host/console/command.hpp"

namespace echoform::live {
namespace {

using Choices = std::vector<std::string>;

struct TypedLine {
  /// The finished words, and the last one without its quotes.
  Choices words;
  std::string last;
  /// The last one as it was typed.
  std::string raw;
};

TypedLine split_typed(std::string_view line) {
  size_t start = 0;
  bool quoted = false;
  for (size_t at = 0; at < line.size(); ++at) {
    if (line[at] == '"') quoted = !quoted;
    if (line[at] == ' ' && !quoted) start = at + 1;
  }
  const std::string raw(line.substr(start));
  const Choices last = host::split_words(quoted ? raw + '"' : raw);
  return {host::split_words(line.substr(0, start)), last.empty() ? "" : last[0], raw};
}

Choices files_like(const std::string& start) {
  const std::string folder = start.substr(0, start.rfind('/') + 1);
  Choices paths;
  std::error_code unreadable;
  for (const auto& entry : std::filesystem::directory_iterator(host::expand_home(folder) + ".", unreadable)) {
    const std::string name = entry.path().filename().string();
    const bool hidden = name.starts_with('.') && start == folder;
    if (!hidden) paths.push_back(folder + name + (entry.is_directory(unreadable) ? "/" : ""));
  }
  return paths;
}

Choices presets_of(const host::PluginInfo& plugin) {
  Choices names;
  for (const auto& preset : plugin.presets()) names.push_back(preset.name);
  return names;
}

Choices controls_of(const host::PluginInfo& plugin, bool outputs_too) {
  Choices symbols;
  for (const auto& port : plugin.ports) {
    if (port.type == host::PortInfo::Type::control && (port.input || (outputs_too && !port.hidden)))
      symbols.push_back(port.symbol);
  }
  return symbols;
}

Choices values_of(const host::PluginInfo& plugin, const std::string& key, const std::string& start) {
  if (key == "preset") return presets_of(plugin);
  for (const auto& property : plugin.file_properties) {
    if (property.name == key) return files_like(start);
  }
  const auto index = plugin.find_port(key);
  if (!index) return {};
  const host::PortInfo& port = plugin.ports[*index];
  Choices labels = port.toggle ? Choices{"on", "off"} : Choices{};
  for (const auto& label : port.labels) labels.push_back(label.text);
  if (port.is_set_by_host()) labels.emplace_back("host");
  return labels;
}

/// Before the equals sign, the keys. After it, the values, and then `line` is narrowed to the value.
Choices settings_of(const host::PluginInfo& plugin, TypedLine& line) {
  if (const size_t equals = line.last.find('='); equals != std::string::npos) {
    const std::string key = host::lower(line.last.substr(0, equals));
    line.last.erase(0, equals + 1);
    line.raw.erase(0, line.raw.find('=') + 1);
    return values_of(plugin, key, line.last);
  }
  Choices keys = controls_of(plugin, false);
  keys.emplace_back("preset");
  for (const auto& property : plugin.file_properties) keys.push_back(property.name);
  for (auto& key : keys) key += '=';
  return keys;
}

Choices to_add(TypedLine& line, host::Library& library, host::Format format) {
  const size_t name_at = line.words.size() > 1 && is_place(line.words[1]) ? 2 : 1;
  if (line.words.size() == name_at) return library.effect_names();
  return settings_of(library.find(line.words[name_at], format.channels, format.rate), line);
}

Choices choices_for(TypedLine& line, const std::vector<host::EffectSpec>& chain, host::Library& library,
                    host::Format format) {
  using enum Command::Verb;
  const Choices& words = line.words;
  if (words.empty()) return command_names();
  Choices effects;
  for (const auto& effect : chain) effects.push_back(effect.name);

  const Command::Verb verb = find_verb(words[0]);
  const size_t effect_at = verb == map ? 2 : 1;
  const auto plugin = [&]() -> const host::PluginInfo& { return chain[find_effect(words[effect_at], effects)].info; };
  const bool at_effect = words.size() == effect_at;
  const bool after_effect = words.size() == effect_at + 1;
  switch (verb) {
    case add: return to_add(line, library, format);
    case set: return at_effect ? effects : settings_of(plugin(), line);
    case get:
    case map: return after_effect ? controls_of(plugin(), verb == get) : at_effect ? effects : Choices{};
    case preset: return at_effect ? effects : presets_of(plugin());
    case bypass: effects.emplace_back("all"); return at_effect ? effects : Choices{"on", "off"};
    case remove:
    case move: return at_effect ? effects : Choices{};
    case mute: return {"on", "off"};
    case save:
    case load: return files_like(line.last);
    case help: return command_names();
    default: return {};
  }
}

/// It ends between two characters of UTF-8.
std::string common_start(const std::string& first, const std::string& last) {
  size_t length = std::mismatch(first.begin(), first.end(), last.begin(), last.end()).first - first.begin();
  while (length > 0 && (first[length] & 0xC0) == 0x80) --length;
  return first.substr(0, length);
}

}  // namespace

Completion complete(std::string_view line, const std::vector<host::EffectSpec>& chain, host::Library& library,
                    host::Format format) {
  TypedLine typed;
  Choices choices;
  try {
    typed = split_typed(line);
    choices = choices_for(typed, chain, library, format);
  } catch (const host::UsageError&) {
    return {};
  }
  const std::string start = host::lower(typed.last);
  std::erase_if(choices, [&](const std::string& choice) { return !host::lower(choice).starts_with(start); });
  std::sort(choices.begin(), choices.end());
  choices.erase(std::unique(choices.begin(), choices.end()), choices.end());
  if (choices.empty()) return {};

  std::string text = common_start(choices.front(), choices.back());
  if (text.size() < typed.last.size()) text = typed.last;
  const bool finished = choices.size() == 1 && !text.ends_with('=') && !text.ends_with('/');
  if (text.find_first_of(" \t\"'#") != std::string::npos) text = host::quote_word(text);
  if (choices.size() == 1) choices.clear();
  return {typed.raw, finished ? text + " " : text, choices};
}

}  // namespace echoform::live
