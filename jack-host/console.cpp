#include "jack-host/console.hpp"

#include <fmt/format.h>

#include "chain/text/names.hpp"
#include "chain/text/usage_error.hpp"
#include "chain/text/words.hpp"
#include "media/pending_file.hpp"

namespace echoform::host {
namespace {

bool is_place(const std::string& word) {
  return !word.empty() && std::isdigit(static_cast<unsigned char>(word[0])) != 0;
}

/// `delay=250 feedback=0.3`, or for one control `delay 250`.
std::vector<Setting> settings_in(std::vector<std::string> words) {
  if (words.size() > 2 && words[1].find('=') == std::string::npos && !words[2].starts_with('=')) words[1] += '=';
  words[0] = "effect";
  const auto parsed = parse_chain(words);
  if (parsed.size() > 1) throw UsageError(shown(parsed[1].name) + " has no value; write CONTROL=VALUE");
  return parsed[0].settings;
}

/// `save take.wav` is easily typed, and must not cost the take.
void refuse_other_files(const std::filesystem::path& path) {
  const std::string extension = lower(path.extension().string());
  for (const char* audio : {".wav", ".flac", ".aiff", ".ogg", ".opus", ".mp3"}) {
    if (extension == audio) throw UsageError("save writes the chain, not sound; name it NAME.chain, or use --record");
  }
  try {
    if (std::error_code missing; std::filesystem::is_regular_file(path, missing)) read_chain_file(path);
  } catch (const UsageError&) {
    throw UsageError(shown(path.string()) + " exists and is no chain file; give another name");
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

size_t Console::find(const std::string& effect) const {
  const auto& stages = rack_.stages();
  if (stages.empty()) throw UsageError("the chain is empty; add an effect");
  if (is_place(effect)) return parse_whole(effect, 1, static_cast<int>(stages.size()), "place in the chain") - 1;
  Words names(stages.size());
  std::transform(stages.begin(), stages.end(), names.begin(), [](const auto& stage) { return stage->spec().name; });
  const size_t place = find_name(effect, names, "effect in the chain");
  if (std::count(names.begin(), names.end(), names[place]) > 1)
    throw UsageError(
        fmt::format("{} is in the chain more than once; give its place, such as {}", shown(effect), place + 1));
  return place;
}

void Console::set(size_t place, const std::vector<Setting>& settings) {
  const auto old = rack_.stages()[place];
  EffectSpec spec = old->spec();
  bool needs_new_instance = false;
  for (const auto& setting : settings) {
    if (lower(setting.key) != "preset") continue;
    spec.apply_preset(setting.value);
    // A plugin's state can be restored only while it is not running.
    needs_new_instance = lilv_state_get_num_properties(spec.preset_state.get()) > 0;
  }
  for (const auto& setting : settings) {
    if (lower(setting.key) != "preset") spec.apply(setting.key, setting.value, {});
  }
  if (needs_new_instance || spec.state_text != old->spec().state_text) {
    const auto fresh = rack_.make(spec);
    midi_.hand_over(*old, fresh);
    return rack_.replace(place, 1, {fresh});
  }
  // The running plugin loads a file later, on its worker, so a bad one is found out on a trial instance.
  if (spec.files != old->spec().files) static_cast<void>(rack_.make(spec));
  old->update(spec);
}

std::string Console::get(const Words& words) const {
  const Stage& effect = *stage(words[0]);
  const EffectSpec& spec = effect.spec();
  const auto told = [&](const PortInfo& port) { return fmt::format("{}={}", port.symbol, effect.value(port.index)); };
  Words pairs;
  for (const auto& property : spec.info.file_properties) {
    const auto file = spec.files.find(property.name);
    pairs.push_back(property.name + "=" + quote_word(file == spec.files.end() ? "" : file->second));
    if (words.size() > 1 && lower(words[1]) == lower(property.name)) return pairs.back();
  }
  if (words.size() > 1) return told(spec.control(words[1], true));
  for (const auto& port : spec.info.ports) {
    if (port.type == PortInfo::Type::control && (port.input || !port.hidden)) pairs.push_back(told(port));
  }
  return fmt::format("{}", fmt::join(pairs, " "));
}

std::string Console::add(Words words) {
  size_t place = rack_.stages().size();
  if (words.size() > 1 && is_place(words[0])) {
    place = parse_whole(words[0], 1, static_cast<int>(place) + 1, "place in the chain") - 1;
    words.erase(words.begin());
  }
  rack_.replace(place, 0, rack_.make(parse_chain(words)));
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
    case Command::Verb::bypass: {
      const bool on = words.size() == 1 || find_name(words[1], {"on", "off", "1", "0"}, "state of bypass") % 2 == 0;
      set(find(words[0]), {{"enabled", on ? "0" : "1"}});
      break;
    }
    case Command::Verb::preset:
      set(find(words[0]), {{"preset", fmt::format("{}", fmt::join(words.begin() + 1, words.end(), " "))}});
      break;
    case Command::Verb::add: return add(words);
    case Command::Verb::remove: rack_.replace(find(words[0]), 1, {}); break;
    case Command::Verb::move: {
      const size_t from = find(words[0]);
      rack_.move(from, parse_whole(words[1], 1, static_cast<int>(length), "place in the chain") - 1);
      break;
    }
    case Command::Verb::save: save(expand_home(words[0])); break;
    case Command::Verb::load: rack_.replace(0, length, rack_.make(read_chain_file(expand_home(words[0])))); break;
    case Command::Verb::map:
      midi_.bind(words[0], stage(words[1]), stage(words[1])->spec().control(words[2], false));
      break;
    case Command::Verb::unmap: midi_.unbind(words[0]); break;
    case Command::Verb::status: return meters_.for_scripts();
    case Command::Verb::help: return command_help(words);
    case Command::Verb::quit: quitting_ = true; break;
  }
  return "";
}

}  // namespace echoform::host
