#pragma once

#include <jack/jack.h>

#include <chrono>

#include "jack-host/processor.hpp"

namespace echoform::host {

struct ControllerEvent {
  uint8_t channel, controller, value;
};

/// Our client of the JACK server: its ports, connections and callbacks.
class JackClient {
 public:
  /// Throws, saying how to start a server, if there is none.
  explicit JackClient(const std::string& name);
  ~JackClient();
  JackClient(const JackClient&) = delete;
  JackClient& operator=(const JackClient&) = delete;

  [[nodiscard]] std::string name() const { return jack_get_client_name(client_); }
  [[nodiscard]] double rate() const { return jack_get_sample_rate(client_); }
  [[nodiscard]] uint32_t buffer_frames() const { return jack_get_buffer_size(client_); }
  [[nodiscard]] float load_percent() const { return jack_cpu_load(client_); }
  [[nodiscard]] uint64_t xruns() const { return xruns_; }
  [[nodiscard]] bool server_gone() const { return server_gone_; }
  [[nodiscard]] std::vector<std::string> physical_ports(bool capture) const;

  /// `processor` is called until `stop`.
  void start(Processor& processor);
  void stop() noexcept;
  /// Connects a port to in_1 or in_2 (`side` 0 or 1), now and whenever it comes back. Throws if it cannot now.
  void connect_input(const std::string& port, size_t side) { add_link({port, in_[side], true}); }
  void connect_output(const std::string& port, size_t side) { add_link({port, out_[side], false}); }
  /// Call often from the control thread. Restores connections and reports a changed latency. Returns news for the user.
  std::vector<std::string> maintain();

  Ring<ControllerEvent>& controllers() { return controllers_; }

 private:
  struct Link {
    std::string other;
    jack_port_t* ours;
    bool incoming;
    bool lost = false;
    std::chrono::steady_clock::time_point last_connected = std::chrono::steady_clock::now();
  };

  void add_link(const Link& link);
  [[nodiscard]] bool connect(const Link& link) const;
  void process(jack_nframes_t frames) noexcept;
  void report_latency(jack_latency_callback_mode_t mode) noexcept;

  jack_client_t* client_ = nullptr;
  std::array<jack_port_t*, 2> in_{}, out_{};
  jack_port_t* midi_ = nullptr;
  std::atomic<Processor*> processor_ = nullptr;
  std::vector<Link> links_;
  Ring<ControllerEvent> controllers_{4096};
  std::atomic<int> reported_latency_ = 0;
  std::atomic<uint64_t> xruns_ = 0;
  std::atomic<bool> server_gone_ = false, ports_changed_ = false, port_removed_ = false,
                    second_input_connected_ = false;
};

}  // namespace echoform::host
