#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "jack-host/audio/meters.hpp"
#include "jack-host/audio/rack.hpp"
#include "jack-host/console/command.hpp"
#include "jack-host/console/completion.hpp"

namespace echoform::live {

/// Carries out the commands of a live run. One that fails changes nothing.
class Console {
 public:
  Console(Rack& rack, Processor& processor, const Meters& meters)
      : rack_(rack), processor_(processor), meters_(meters) {}

  /// One line that starts with "ok" or "error"; nothing for an empty line or a comment.
  std::optional<std::string> answer(std::string_view line);
  [[nodiscard]] Completion complete(std::string_view line) const;
  [[nodiscard]] bool quitting() const { return quitting_; }

 private:
  using Words = std::vector<std::string>;

  std::string run(const Command& command);
  [[nodiscard]] size_t find(const std::string& effect) const;
  void set(size_t place, const std::vector<host::Setting>& settings);
  [[nodiscard]] std::string get(const Words& words) const;
  [[nodiscard]] std::string list() const;
  void bypass(Words words);
  void mute(bool on);
  std::string add(Words words);
  void save(const std::string& path) const;
  void unmap(const std::string& source);

  Rack& rack_;
  Processor& processor_;
  const Meters& meters_;
  bool quitting_ = false;
};

}  // namespace echoform::live
