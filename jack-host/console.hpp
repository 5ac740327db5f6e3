#pragma once

#include "jack-host/command.hpp"
#include "jack-host/meters.hpp"
#include "jack-host/midi_map.hpp"

namespace echoform::host {

/// Carries out the commands of a live run. One that fails changes nothing.
class Console {
 public:
  Console(Rack& rack, MidiMap& midi, const Meters& meters) : rack_(rack), midi_(midi), meters_(meters) {}

  /// One line that starts with "ok" or "error"; nothing for an empty line or a comment.
  std::optional<std::string> answer(std::string_view line);
  [[nodiscard]] bool quitting() const { return quitting_; }

 private:
  using Words = std::vector<std::string>;

  std::string run(const Command& command);
  [[nodiscard]] size_t find(const std::string& effect) const;
  [[nodiscard]] const std::shared_ptr<Stage>& stage(const std::string& effect) const {
    return rack_.stages()[find(effect)];
  }
  void set(size_t place, const std::vector<Setting>& settings);
  [[nodiscard]] std::string get(const Words& words) const;
  std::string add(Words words);
  void save(const std::string& path) const;

  Rack& rack_;
  MidiMap& midi_;
  const Meters& meters_;
  bool quitting_ = false;
};

}  // namespace echoform::host
