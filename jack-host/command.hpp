// The syntax of the live console.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace echoform::host {

inline constexpr size_t max_command_bytes = 4096;

struct Command {
  enum class Verb { set, get, bypass, preset, add, remove, move, save, load, map, unmap, status, help, quit };
  Verb verb;
  std::vector<std::string> words;
};

/// Nothing for an empty line or a comment. Throws UsageError, with the usage, for a wrong verb or count of words.
std::optional<Command> parse_command(std::string_view line);

/// Every command's usage on one line, or that of one verb with what it does.
std::string command_help(const std::vector<std::string>& verbs);

/// A whole number from `lowest` to `highest`, or a UsageError that names `what`.
int parse_whole(const std::string& word, int lowest, int highest, std::string_view what);

/// Cuts a stream of bytes into lines. An endless line costs no memory: it comes out once, just over the limit.
class LineCutter {
 public:
  /// Empty `bytes` mean the end, and give what is left.
  std::vector<std::string> take(std::string_view bytes);

 private:
  std::string line_;
  bool skipping_ = false;
};

}  // namespace echoform::host
