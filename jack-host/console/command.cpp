#include "jack-host/console/command.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <utility>

#include "chain/text/names.hpp"
#include "chain/text/quantity.hpp"
#include "chain/text/usage_error.hpp"
#include "chain/text/words.hpp"

namespace echoform::live {
namespace {

struct Usage {
  std::string_view verb, arguments, help;
  size_t least, most;
};

// In the order of Command::Verb.
constexpr std::array<Usage, 16> usages{{
    {"set", " EFFECT CONTROL=VALUE...", "changes controls; EFFECT is a name or a place from 1", 2, max_command_bytes},
    {"get", " EFFECT [CONTROL]", "tells one control or output, or all", 1, 2},
    {"list", "", "tells the chain with its settings", 0, 0},
    {"bypass", " [EFFECT|all] [on|off]", "bypasses an effect or the whole chain, or with off brings it back", 0, 2},
    {"mute", " [on|off]", "silences the output, or with off brings it back", 0, 1},
    {"preset", " EFFECT NAME", "applies a preset", 2, max_command_bytes},
    {"add", " [PLACE] NAME [CONTROL=VALUE]...", "inserts an effect, by default at the end", 1, max_command_bytes},
    {"remove", " EFFECT", "takes an effect out, and lets its tail ring", 1, 1},
    {"move", " EFFECT PLACE", "moves an effect", 2, 2},
    {"save", " FILE", "writes the chain and its MIDI maps to a file", 1, 1},
    {"load", " FILE", "replaces the chain with a file's", 1, 1},
    {"map", " [CHANNEL:]CC EFFECT CONTROL", "binds a MIDI controller to a control", 3, 3},
    {"unmap", " [CHANNEL:]CC", "unbinds a MIDI controller", 1, 1},
    {"status", "", "tells the chain, the levels and the server's state", 0, 0},
    {"help", " [COMMAND]", "tells how to use the commands", 0, 1},
    {"quit", "", "stops", 0, 0},
}};

const Usage& usage_of(Command::Verb verb) { return usages[static_cast<size_t>(verb)]; }

}  // namespace

std::vector<std::string> command_names() {
  std::vector<std::string> verbs;
  verbs.reserve(usages.size());
  for (const Usage& usage : usages) verbs.emplace_back(usage.verb);
  return verbs;
}

Command::Verb find_verb(const std::string& word) {
  return static_cast<Command::Verb>(host::find_name(word, command_names(), "command"));
}

bool is_place(const std::string& word) {
  return !word.empty() && std::isdigit(static_cast<unsigned char>(word[0])) != 0;
}

size_t find_effect(const std::string& effect, const std::vector<std::string>& names) {
  if (names.empty()) throw host::UsageError("the chain is empty; add an effect");
  if (is_place(effect)) return host::parse_whole(effect, 1, static_cast<int>(names.size()), "place in the chain") - 1;
  const size_t place = host::find_name(effect, names, "effect in the chain");
  if (std::count(names.begin(), names.end(), names[place]) > 1)
    throw host::UsageError(
        fmt::format("{} is in the chain more than once; give its place, such as {}", host::shown(effect), place + 1));
  return place;
}

std::optional<Command> parse_command(std::string_view line) {
  if (line.size() > max_command_bytes)
    throw host::UsageError(fmt::format("a command holds at most {} bytes; shorten it", max_command_bytes));
  if (line.find('\0') != std::string_view::npos) throw host::UsageError("a command is text; send it as UTF-8");
  std::vector<std::string> words = host::split_words(line);
  if (words.empty()) return std::nullopt;
  const Command::Verb verb = find_verb(words[0]);
  words.erase(words.begin());
  const Usage& usage = usage_of(verb);
  if (words.size() < usage.least || words.size() > usage.most)
    throw host::UsageError(fmt::format("usage: {}{}", usage.verb, usage.arguments));
  return Command{verb, words};
}

std::string command_help(const std::vector<std::string>& verbs) {
  if (!verbs.empty()) {
    const Usage& usage = usage_of(find_verb(verbs[0]));
    return fmt::format("{}{}: {}", usage.verb, usage.arguments, usage.help);
  }
  std::vector<std::string> all;
  all.reserve(usages.size());
  for (const Usage& usage : usages) all.push_back(fmt::format("{}{}", usage.verb, usage.arguments));
  return fmt::format("{}", fmt::join(all, "; "));
}

std::vector<std::string> LineCutter::take(std::string_view bytes) {
  std::vector<std::string> lines;
  for (const char c : bytes.empty() ? std::string_view("\n") : bytes) {
    if (c == '\n' && std::exchange(skipping_, false)) continue;
    if (c != '\n' && !skipping_) line_ += c;
    if (c == '\n' || line_.size() > max_command_bytes) {
      skipping_ = c != '\n';
      lines.push_back(std::exchange(line_, {}));
    }
  }
  return lines;
}

}  // namespace echoform::live
