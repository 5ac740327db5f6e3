#include "jack-host/jack_client.hpp"

#include <fmt/format.h>
#include <jack/midiport.h>

#include <stdexcept>

#include "chain/text/names.hpp"
#include "chain/text/usage_error.hpp"

namespace echoform::host {
namespace {

std::vector<std::string> audio_ports(jack_client_t* client, unsigned long flags) {  // NOLINT(google-runtime-int)
  std::vector<std::string> names;
  const char** ports = jack_get_ports(client, nullptr, JACK_DEFAULT_AUDIO_TYPE, flags);
  for (const char** port = ports; port != nullptr && *port != nullptr; ++port) names.emplace_back(*port);
  jack_free(static_cast<void*>(ports));
  return names;
}

JackClient& client_of(void* data) { return *static_cast<JackClient*>(data); }

}  // namespace

JackClient::JackClient(const std::string& name) {
  if (name.empty() || name.find(':') != std::string::npos ||
      name.size() + 2 >= static_cast<size_t>(jack_client_name_size())) {
    throw UsageError(fmt::format("{} cannot name a JACK client; give a shorter name with no colon", shown(name)));
  }
  // libjack prints five lines where one will do.
  jack_set_error_function([](const char*) {});
  jack_set_info_function([](const char*) {});
  client_ = jack_client_open(name.c_str(), JackNoStartServer, nullptr);
  if (client_ == nullptr) {
    throw std::runtime_error(
        "no JACK server is running; start one with 'jackd -d alsa', or on PipeWire run 'pw-jack echoform live ...'");
  }
  for (size_t side = 0; side < 2; ++side) {
    in_[side] = jack_port_register(client_, fmt::format("in_{}", side + 1).c_str(), JACK_DEFAULT_AUDIO_TYPE,
                                   JackPortIsInput, 0);
    out_[side] = jack_port_register(client_, fmt::format("out_{}", side + 1).c_str(), JACK_DEFAULT_AUDIO_TYPE,
                                    JackPortIsOutput, 0);
  }
  midi_ = jack_port_register(client_, "midi_in", JACK_DEFAULT_MIDI_TYPE, JackPortIsInput, 0);
  for (const jack_port_t* port : {in_[0], in_[1], out_[0], out_[1], midi_}) {
    if (port != nullptr) continue;
    jack_client_close(client_);
    throw std::runtime_error("the JACK server has no free ports; start it with a larger --port-max");
  }
}

JackClient::~JackClient() { stop(); }

void JackClient::stop() noexcept {
  if (client_ == nullptr) return;
  if (!server_gone_) jack_deactivate(client_);
  jack_client_close(client_);
  client_ = nullptr;
}

std::vector<std::string> JackClient::physical_ports(bool capture) const {
  return audio_ports(client_, JackPortIsPhysical | (capture ? JackPortIsOutput : JackPortIsInput));
}

void JackClient::start(Processor& processor) {
  processor_ = &processor;
  reported_latency_ = processor.latency.load();
  jack_set_process_callback(
      client_, [](jack_nframes_t frames, void* self) { return client_of(self).process(frames), 0; }, this);
  jack_set_latency_callback(
      client_, [](jack_latency_callback_mode_t mode, void* self) { client_of(self).report_latency(mode); }, this);
  jack_set_xrun_callback(
      client_, [](void* self) { return ++client_of(self).xruns_, 0; }, this);
  jack_set_freewheel_callback(
      client_, [](int on, void* self) { client_of(self).processor_.load()->freewheeling = on != 0; }, this);
  jack_set_port_connect_callback(
      client_, [](jack_port_id_t, jack_port_id_t, int, void* self) { client_of(self).ports_changed_ = true; }, this);
  jack_set_port_registration_callback(
      client_,
      [](jack_port_id_t, int added, void* self) {
        (added != 0 ? client_of(self).ports_changed_ : client_of(self).port_removed_) = true;
      },
      this);
  jack_on_shutdown(
      client_, [](void* self) { client_of(self).server_gone_ = true; }, this);
  if (jack_activate(client_) != 0)
    throw std::runtime_error("the JACK server refused to start this client; see the server's log");
}

bool JackClient::connect(const Link& link) const {
  const char* ours = jack_port_name(link.ours);
  const int status =
      link.incoming ? jack_connect(client_, link.other.c_str(), ours) : jack_connect(client_, ours, link.other.c_str());
  return status == 0 || status == EEXIST;
}

void JackClient::add_link(const Link& link) {
  if (!connect(link)) {
    auto ports = audio_ports(client_, link.incoming ? JackPortIsOutput : JackPortIsInput);
    std::erase_if(ports, [this](const std::string& port) { return port.starts_with(name() + ":"); });
    throw std::runtime_error(fmt::format("cannot connect the JACK port {}; the {} are {}", shown(link.other),
                                         link.incoming ? "sources" : "destinations", fmt::join(ports, ", ")));
  }
  links_.push_back(link);
  if (link.ours == in_[1]) second_input_connected_ = true;
}

std::vector<std::string> JackClient::maintain() {
  std::vector<std::string> news;
  if (server_gone_) return news;
  const bool removed = port_removed_.exchange(false);
  if (ports_changed_.exchange(false) || removed) second_input_connected_ = jack_port_connected(in_[1]) > 0;
  for (Link& link : links_) {
    const auto now = std::chrono::steady_clock::now();
    const bool connected = jack_port_connected_to(link.ours, link.other.c_str()) != 0;
    if (connected) link.last_connected = now;
    // Only a port that went away is reconnected, though it may be back already. A cable that the user pulled stays out.
    if (removed && !link.lost && !connected && now - link.last_connected < std::chrono::seconds(5)) {
      link.lost = true;
      news.push_back(link.other + " is gone; waiting for it to come back");
    }
    if (link.lost && jack_port_by_name(client_, link.other.c_str()) != nullptr && connect(link)) {
      link.lost = false;
      news.push_back(link.other + " is connected again");
    }
  }
  if (const int latency = processor_.load()->latency; reported_latency_.exchange(latency) != latency)
    jack_recompute_total_latencies(client_);
  return news;
}

void JackClient::process(jack_nframes_t frames) noexcept {
  Processor& processor = *processor_.load();
  void* midi = jack_port_get_buffer(midi_, frames);
  for (uint32_t i = 0; i < jack_midi_get_event_count(midi); ++i) {
    jack_midi_event_t event;
    if (jack_midi_event_get(&event, midi, i) != 0 || event.size != 3 || (event.buffer[0] & 0xF0) != 0xB0) continue;
    const ControllerEvent change{static_cast<uint8_t>((event.buffer[0] & 0x0F) + 1), event.buffer[1], event.buffer[2]};
    controllers_.write({&change, 1});
  }
  const auto samples = [&](jack_port_t* port) { return static_cast<float*>(jack_port_get_buffer(port, frames)); };
  // As on a mixer, a lone left input feeds both sides.
  processor.process(
      {{samples(in_[0]), samples(in_[second_input_connected_ ? 1 : 0])}, {samples(out_[0]), samples(out_[1])}, frames});
}

void JackClient::report_latency(jack_latency_callback_mode_t mode) noexcept {
  const bool downstream = mode == JackCaptureLatency;
  jack_latency_range_t total{};
  for (jack_port_t* port : downstream ? in_ : out_) {
    jack_latency_range_t range{};
    jack_port_get_latency_range(port, mode, &range);
    if (range.max > total.max) total = range;
  }
  total.min += reported_latency_;
  total.max += reported_latency_;
  for (jack_port_t* port : downstream ? out_ : in_) jack_port_set_latency_range(port, mode, &total);
}

}  // namespace echoform::host
