#pragma once

#include <algorithm>

#include "tests/support/process.hpp"

namespace echoform::test {

inline bool connected(const std::string& port, const std::string& other) {
  return contains(shell("jack_lsp -c " + port).out, other);
}

/// `echoform live`, and its console.
class LiveRun : public Process {
 public:
  explicit LiveRun(const std::string& arguments, const std::string& before = "")
      : Process(before + "exec echoform live " + arguments) {
    if (!eventually([this] { return contains(err(), "running as") || !running(); }) || !contains(err(), "running as"))
      throw std::runtime_error("it does not start: " + err());
  }

  std::string ask(const std::string& command) {
    const size_t before = out().size();
    type(command);
    if (!eventually([&] { return (out().size() > before && out().back() == '\n') || !running(); }) ||
        out().size() == before)
      throw std::runtime_error("no answer to " + command + ": " + err());
    const std::string answer = out().substr(before);
    return answer.substr(0, answer.size() - 1);
  }

  /// Throws unless it ends well.
  void quit() {
    ask("quit");
    if (const Outcome outcome = wait(); outcome.status != 0) throw std::runtime_error("it ends badly: " + outcome.err);
  }
};

/// Waits until a float recording has grown by this many mono frames.
inline bool grows(const std::string& file, size_t frames) {
  return eventually([&, from = read_text(file).size()] { return read_text(file).size() > from + 4 * frames; });
}

}  // namespace echoform::test
