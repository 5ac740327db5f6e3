#pragma once

#include "chain/stage.hpp"
#include "jack-host/jack_client.hpp"

namespace echoform::host {

/// Which MIDI controllers move which controls. A binding follows its effect, and ends with it.
class MidiMap {
 public:
  /// `source` is CC, or CHANNEL:CC. These throw UsageError.
  void bind(const std::string& source, const std::shared_ptr<Stage>& stage, const PortInfo& port);
  void unbind(const std::string& source);
  void hand_over(const Stage& from, const std::shared_ptr<Stage>& to);
  void apply(ControllerEvent event) const;

 private:
  struct Binding {
    /// Channel 0 is any.
    std::pair<int, int> channel_and_controller;
    std::weak_ptr<Stage> stage;
    uint32_t port;
  };
  std::vector<Binding> bindings_;
};

}  // namespace echoform::host
