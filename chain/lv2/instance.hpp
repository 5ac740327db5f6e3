#pragma once

#include "chain/lv2/features.hpp"
#include "chain/lv2/plugin_info.hpp"
#include "chain/lv2/position.hpp"
#include "chain/lv2/worker.hpp"

namespace echoform::host {

/// One LV2 instance, with a buffer of its own on every port.
class Instance {
 public:
  /// Throws, with the reason, if the plugin cannot run here. `live` tells it that it runs in real time.
  Instance(const PluginInfo& info, double rate, bool live = false);
  ~Instance();
  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;

  /// Before `activate`.
  void restore(const LilvState* state);
  void restore_text(const std::string& property, const std::string& text);
  /// A text property of the plugin's state, or nothing. Safe while it runs.
  std::string saved_text(const std::string& property);
  /// Queues a patch:Set for the next block. Safe while it runs.
  void send_file(const std::string& property, const std::string& path);

  void activate();
  void run(uint32_t frames, const std::optional<Position>& position = std::nullopt) noexcept;

  /// `max_block` samples for an audio port, or one value for a control.
  float* buffer(uint32_t port) noexcept { return buffers_[port].data(); }
  Worker& worker() { return worker_; }
  std::string take_error() { return features_.take_error(); }
  LilvInstance* lilv() { return instance_; }

 private:
  struct AtomPort {
    uint32_t index;
    bool input;
    bool takes_position;
  };
  [[nodiscard]] const LV2_State_Interface* state_interface() const;
  void prepare_atoms(const LV2_Atom_Event* position) noexcept;

  Worker worker_;
  Features features_;
  LilvInstance* instance_ = nullptr;
  bool active_ = false;
  std::vector<std::vector<float>> buffers_;
  std::vector<AtomPort> atom_ports_;
  std::optional<uint32_t> message_port_;
  MessageRing messages_{atom_buffer_bytes / 2};
  PositionEvents position_events_;
  LV2_URID sequence_type_, chunk_type_;
};

}  // namespace echoform::host
