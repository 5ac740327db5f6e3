// The syntax of the live console.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace echoform::live {

inline constexpr size_t max_command_bytes = 4096;

struct Command {
  enum class Verb {
    set,
    get,
    list,
    bypass,
    mute,
    preset,
    add,
    remove,
    move,
    save,
    load,
    map,
    unmap,
    status,
    help,
    quit
  };
  Verb verb;
  std::vector<std::string> words;
};

/// Nothing for an empty line or a comment. Throws UsageError, with the usage, for a wrong verb or count of words.
std::optional<Command> parse_command(std::string_view line);

/// Throws UsageError, with the nearest name, if there is none.
Command::Verb find_verb(const std::string& word);
std::vector<std::string> command_names();

/// An effect is given by its name, or by its place counted from 1.
bool is_place(const std::string& word);
/// Its position among the chain's `names`. Throws UsageError.
size_t find_effect(const std::string& effect, const std::vector<std::string>& names);

/// Every command's usage on one line, or that of one verb with what it does.
std::string command_help(const std::vector<std::string>& verbs);

/// Cuts a stream of bytes into lines. An endless line costs no memory: it comes out once, just over the limit.
class LineCutter {
 public:
  /// Empty `bytes` mean the end, and give what is left.
  std::vector<std::string> take(std::string_view bytes);

 private:
  std::string line_;
  bool skipping_ = false;
};

}  // namespace echoform::live
