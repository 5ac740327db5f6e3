#pragma once

#include <jack/jack.h>

#include <array>
#include <atomic>
#include <memory>
#include <string>
#include <vector>

#include "jack-host/audio/connections.hpp"
#include "jack-host/audio/processor.hpp"
#include "jack-host/console/midi_map.hpp"

namespace echoform::live {

/// Our client of the JACK server: its ports and callbacks.
class JackClient {
 public:
  /// Throws, saying how to start a server, if there is none.
  explicit JackClient(const std::string& name);
  ~JackClient();
  JackClient(const JackClient&) = delete;
  JackClient& operator=(const JackClient&) = delete;

  [[nodiscard]] std::string name() const { return jack_get_client_name(client_.get()); }
  /// PipeWire can change it at any time.
  [[nodiscard]] double rate() const { return rate_; }
  [[nodiscard]] host::Position position() const noexcept;
  [[nodiscard]] uint32_t buffer_frames() const { return jack_get_buffer_size(client_.get()); }
  [[nodiscard]] float load_percent() const { return jack_cpu_load(client_.get()); }
  [[nodiscard]] uint64_t xruns() const { return xruns_; }
  [[nodiscard]] bool server_gone() const { return server_gone_; }
  [[nodiscard]] std::vector<std::string> physical_ports(bool capture) const;

  /// `processor` is called until `stop`.
  void start(Processor& processor);
  void stop() noexcept;
  /// `side` is 0 for left or 1 for right. These throw if the port cannot be connected now.
  void connect_input(const std::string& port, size_t side);
  void connect_output(const std::string& port, size_t side) { connections_.connect(port, out_[side]); }
  void connect_reference(const std::string& port, size_t side) { connections_.listen_to(port, reference_[side]); }
  /// Call often from the control thread. Restores connections and reports a changed latency. Returns news for the user.
  std::vector<std::string> maintain();

  host::Ring<ControllerEvent>& controllers() { return controllers_; }

 private:
  using Ports = std::array<jack_port_t*, 2>;

  jack_port_t* add_port(const std::string& name, const char* type, JackPortFlags direction);
  Ports add_pair(const std::string& name, JackPortFlags direction);
  void read_midi(jack_nframes_t frames) noexcept;
  void process(jack_nframes_t frames) noexcept;
  void report_latency(jack_latency_callback_mode_t mode) noexcept;

  std::unique_ptr<jack_client_t, decltype(&jack_client_close)> client_;
  Ports in_, out_, reference_;
  jack_port_t* midi_;
  Connections connections_;
  std::atomic<Processor*> processor_ = nullptr;
  host::Ring<ControllerEvent> controllers_{4096};
  std::atomic<uint32_t> rate_;
  std::atomic<int> reported_latency_ = 0;
  std::atomic<uint64_t> xruns_ = 0;
  std::atomic<bool> server_gone_ = false;
  std::atomic<bool> second_input_connected_ = false;
};

}  // namespace echoform::live
