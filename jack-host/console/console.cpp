#include "jack-host/console/console.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>

#include "chain/text/names.hpp"
#include "chain/text/quantity.hpp"
#include "chain/text/usage_error.hpp"
#include "chain/text/words.hpp"
#include "media/pending_file.hpp"

namespace echoform::live {
namespace {

bool is_on(const std::string& word, std::string_view what) {
  return host::find_name(word, {"on", "off", "1", "0"}, what) % 2 == 0;
}

/// `delay=250 feedback=0.3`, or for one control `delay 250`.
std::vector<host::Setting> settings_in(std::vector<std::string> words) {
  if (words.size() > 2 && words[1].find('=') == std::string::npos && !words[2].starts_with('=')) words[1] += '=';
  words[0] = "effect";
  const auto parsed = host::parse_chain(words);
  if (parsed.size() > 1) throw host::UsageError(host::shown(parsed[1].name) + " has no value; write CONTROL=VALUE");
  return parsed[0].settings;
}

/// `save take.wav` is easily typed, and must not cost the take.
void refuse_other_files(const std::filesystem::path& path) {
  const std::string extension = host::lower(path.extension().string());
  for (const char* audio : {".wav", ".flac", ".aiff", ".ogg", ".opus", ".mp3"}) {
    if (extension == audio)
      throw host::UsageError("save writes the chain, not sound; name it NAME.chain, or use --record");
  }
  try {
    if (std::error_code missing; std::filesystem::is_regular_file(path, missing)) host::read_chain_file(path);
  } catch (const host::UsageError&) {
    throw host::UsageError(host::shown(path.string()) + " exists and is no chain file; give another name");
  }
}

}  // namespace

std::optional<std::string> Console::answer(std::string_view line) {
  std::string text;
  try {
    const auto command = parse_command(line);
    if (!command) return std::nullopt;
    const std::string result = run(*command);
    text = result.empty() ? "ok" : "ok " + result;
  } catch (const std::exception& error) {
    text = std::string("error ") + error.what();
  }
  std::replace(text.begin(), text.end(), '\n', ' ');
  return text;
}

Completion Console::complete(std::string_view line) const {
  std::vector<host::EffectSpec> chain;
  for (const auto& stage : rack_.stages()) chain.push_back(stage->spec());
  return live::complete(line, chain, rack_.library(), rack_.format());
}

size_t Console::find(const std::string& effect) const {
  Words names;
  for (const auto& stage : rack_.stages()) names.push_back(stage->spec().name);
  return find_effect(effect, names);
}

void Console::set(size_t place, const std::vector<host::Setting>& settings) {
  const auto old = rack_.stages()[place];
  host::EffectSpec spec = old->spec();
  bool needs_new_instance = false;
  for (const auto& setting : settings) {
    if (host::lower(setting.key) != "preset") continue;
    spec.apply_preset(setting.value);
    // A plugin's state can be restored only while it is not running.
    needs_new_instance = lilv_state_get_num_properties(spec.preset_state.get()) > 0;
  }
  for (const auto& setting : settings) {
    if (host::lower(setting.key) != "preset") spec.apply(setting.key, setting.value, {});
  }
  if (needs_new_instance || spec.state_text != old->spec().state_text)
    return rack_.replace(place, 1, {rack_.make(spec)});
  // The running plugin loads a file later, on its worker, so a bad one is found out on a trial instance.
  if (spec.files != old->spec().files) static_cast<void>(rack_.make(spec));
  old->update(spec);
}

std::string Console::get(const Words& words) const {
  const host::Stage& effect = *rack_.stages()[find(words[0])];
  const host::EffectSpec& spec = effect.spec();
  const auto told = [&](const host::PortInfo& port) {
    return fmt::format("{}={}", port.symbol, effect.value(port.index));
  };
  Words pairs;
  for (const auto& property : spec.info.file_properties) {
    const auto file = spec.files.find(property.name);
    pairs.push_back(property.name + "=" + host::quote_word(file == spec.files.end() ? "" : file->second));
    if (words.size() > 1 && host::lower(words[1]) == host::lower(property.name)) return pairs.back();
  }
  if (words.size() > 1) return told(spec.control(words[1], true));
  for (const auto& port : spec.info.ports) {
    if (port.type == host::PortInfo::Type::control && (port.input || !port.hidden)) pairs.push_back(told(port));
  }
  return fmt::format("{}", fmt::join(pairs, " "));
}

std::string Console::list() const {
  Words effects;
  for (const auto& stage : rack_.stages()) {
    host::EffectSpec spec = stage->spec();
    spec.state_text.clear();
    effects.push_back(fmt::format("{} {}", effects.size() + 1, spec.to_line({})));
  }
  return fmt::format("{}", fmt::join(effects, "; "));
}

void Console::bypass(Words words) {
  if (words.empty() || (words.size() == 1 && (host::lower(words[0]) == "on" || host::lower(words[0]) == "off")))
    words.insert(words.begin(), "all");
  const bool on = words.size() == 1 || is_on(words[1], "state of bypass");
  if (host::lower(words[0]) == "all") return processor_.chain_heard.set(!on);
  set(find(words[0]), {{"enabled", on ? "0" : "1"}});
}

void Console::mute(bool on) {
  processor_.output_heard.set(!on);
  // This is the one way to be rid of a removed effect that howls.
  if (on) rack_.end_tails();
}

void Console::unmap(const std::string& source) {
  const auto is_it = [controller = host::Controller::parse(source)](const auto& entry) {
    return entry.second == controller;
  };
  size_t count = 0;
  for (const auto& stage : rack_.stages()) {
    host::EffectSpec spec = stage->spec();
    count += std::erase_if(spec.controllers, is_it);
    stage->update(spec);
  }
  if (count == 0)
    throw host::UsageError("the controller " + host::shown(source) + " is not mapped; give it as it was given to map");
}

std::string Console::add(Words words) {
  size_t place = rack_.stages().size();
  if (words.size() > 1 && is_place(words[0])) {
    place = host::parse_whole(words[0], 1, static_cast<int>(place) + 1, "place in the chain") - 1;
    words.erase(words.begin());
  }
  rack_.replace(place, 0, rack_.make(host::parse_chain(words)));
  return std::to_string(place + 1);
}

void Console::save(const std::string& path) const {
  refuse_other_files(path);
  media::PendingFile file(path);
  file.write("# An Echoform chain: use it with --chain, or load it in the console.\n");
  for (const auto& effect : rack_.stages())
    file.write(effect->snapshot().to_line(std::filesystem::absolute(path).parent_path()) + "\n");
  file.commit();
}

std::string Console::run(const Command& command) {
  const Words& words = command.words;
  const size_t length = rack_.stages().size();
  switch (command.verb) {
    case Command::Verb::set: set(find(words[0]), settings_in(words)); break;
    case Command::Verb::get: return get(words);
    case Command::Verb::list: return list();
    case Command::Verb::bypass: bypass(words); break;
    case Command::Verb::mute: mute(words.empty() || is_on(words[0], "state of mute")); break;
    case Command::Verb::preset:
      set(find(words[0]), {{"preset", fmt::format("{}", fmt::join(words.begin() + 1, words.end(), " "))}});
      break;
    case Command::Verb::add: return add(words);
    case Command::Verb::remove: rack_.replace(find(words[0]), 1, {}); break;
    case Command::Verb::move: {
      const size_t from = find(words[0]);
      rack_.move(from, host::parse_whole(words[1], 1, static_cast<int>(length), "place in the chain") - 1);
      break;
    }
    case Command::Verb::save: save(host::expand_home(words[0])); break;
    case Command::Verb::load:
      rack_.replace(0, length, rack_.make(host::read_chain_file(host::expand_home(words[0]))));
      break;
    case Command::Verb::map: set(find(words[1]), {{words[2] + std::string(host::midi_suffix), words[0]}}); break;
    case Command::Verb::unmap: unmap(words[0]); break;
    case Command::Verb::status: return meters_.for_scripts();
    case Command::Verb::help: return command_help(words);
    case Command::Verb::quit: quitting_ = true; break;
  }
  return "";
}

}  // namespace echoform::live
