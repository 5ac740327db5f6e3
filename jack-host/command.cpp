#include "jack-host/command.hpp"

#include <fmt/format.h>

#include <array>
#include <charconv>
#include <utility>

#include "chain/text/names.hpp"
#include "chain/text/usage_error.hpp"
#include "chain/text/words.hpp"

namespace echoform::host {
namespace {

struct Usage {
  std::string_view verb, arguments, help;
  size_t least, most;
};

// In the order of Command::Verb.
constexpr std::array<Usage, 14> usages{{
    {"set", " EFFECT CONTROL=VALUE...", "changes controls; EFFECT is a name or a place from 1", 2, max_command_bytes},
    {"get", " EFFECT [CONTROL]", "tells one control or output, or all", 1, 2},
    {"bypass", " EFFECT [on|off]", "bypasses an effect, or with off brings it back", 1, 2},
    {"preset", " EFFECT NAME", "applies a preset", 2, max_command_bytes},
    {"add", " [PLACE] NAME [CONTROL=VALUE]...", "inserts an effect, by default at the end", 1, max_command_bytes},
    {"remove", " EFFECT", "takes an effect out", 1, 1},
    {"move", " EFFECT PLACE", "moves an effect", 2, 2},
    {"save", " FILE", "writes the chain to a file", 1, 1},
    {"load", " FILE", "replaces the chain with a file's", 1, 1},
    {"map", " [CHANNEL:]CC EFFECT CONTROL", "binds a MIDI controller to a control", 3, 3},
    {"unmap", " [CHANNEL:]CC", "unbinds a MIDI controller", 1, 1},
    {"status", "", "tells the chain, the levels and the server's state", 0, 0},
    {"help", " [COMMAND]", "tells how to use the commands", 0, 1},
    {"quit", "", "stops", 0, 0},
}};

size_t find_verb(const std::string& word) {
  std::vector<std::string> verbs;
  verbs.reserve(usages.size());
  for (const Usage& usage : usages) verbs.emplace_back(usage.verb);
  return find_name(word, verbs, "command");
}

}  // namespace

std::optional<Command> parse_command(std::string_view line) {
  if (line.size() > max_command_bytes)
    throw UsageError(fmt::format("a command holds at most {} bytes; shorten it", max_command_bytes));
  if (line.find('\0') != std::string_view::npos) throw UsageError("a command is text; send it as UTF-8");
  std::vector<std::string> words = split_words(line);
  if (words.empty()) return std::nullopt;
  const size_t verb = find_verb(words[0]);
  words.erase(words.begin());
  const Usage& usage = usages[verb];
  if (words.size() < usage.least || words.size() > usage.most)
    throw UsageError(fmt::format("usage: {}{}", usage.verb, usage.arguments));
  return Command{static_cast<Command::Verb>(verb), words};
}

std::string command_help(const std::vector<std::string>& verbs) {
  if (!verbs.empty()) {
    const Usage& usage = usages[find_verb(verbs[0])];
    return fmt::format("{}{}: {}", usage.verb, usage.arguments, usage.help);
  }
  std::vector<std::string> all;
  all.reserve(usages.size());
  for (const Usage& usage : usages) all.push_back(fmt::format("{}{}", usage.verb, usage.arguments));
  return fmt::format("{}", fmt::join(all, "; "));
}

int parse_whole(const std::string& word, int lowest, int highest, std::string_view what) {
  int value = 0;
  const auto [rest, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error != std::errc() || rest != word.data() + word.size() || value < lowest || value > highest) {
    throw UsageError(fmt::format("{} is no {}; give {} to {}", shown(word), what, lowest, highest));
  }
  return value;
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

}  // namespace echoform::host
