#include "jack-host/audio/jack_client.hpp"

#include <fmt/format.h>
#include <jack/midiport.h>
#include <jack/transport.h>

#include <cmath>
#include <stdexcept>

#include "chain/text/names.hpp"
#include "chain/text/usage_error.hpp"

namespace echoform::live {
namespace {

jack_client_t* open_client(const std::string& name) {
  if (name.empty() || name.find(':') != std::string::npos ||
      name.size() + 2 >= static_cast<size_t>(jack_client_name_size())) {
    throw host::UsageError(
        fmt::format("{} cannot name a JACK client; give a shorter name with no colon", host::shown(name)));
  }
  // libjack prints five lines where one will do.
  jack_set_error_function([](const char*) {});
  jack_set_info_function([](const char*) {});
  jack_client_t* client = jack_client_open(name.c_str(), JackNoStartServer, nullptr);
  if (client == nullptr) {
    throw std::runtime_error(
        "no JACK server is running; start one with 'jackd -d alsa', or on PipeWire run 'pw-jack echoform live ...'");
  }
  return client;
}

JackClient& client_of(void* data) { return *static_cast<JackClient*>(data); }

bool is_positive(double value) { return std::isfinite(value) && value > 0; }

}  // namespace

JackClient::JackClient(const std::string& name)
    : client_(open_client(name), jack_client_close),
      in_(add_pair("in", JackPortIsInput)),
      out_(add_pair("out", JackPortIsOutput)),
      reference_(add_pair("reference", JackPortIsInput)),
      midi_(add_port("midi_in", JACK_DEFAULT_MIDI_TYPE, JackPortIsInput)),
      connections_(client_.get()),
      rate_(jack_get_sample_rate(client_.get())) {}

JackClient::~JackClient() { stop(); }

jack_port_t* JackClient::add_port(const std::string& name, const char* type, JackPortFlags direction) {
  jack_port_t* port = jack_port_register(client_.get(), name.c_str(), type, direction, 0);
  if (port == nullptr) throw std::runtime_error("the JACK server has no free ports; start it with a larger --port-max");
  return port;
}

JackClient::Ports JackClient::add_pair(const std::string& name, JackPortFlags direction) {
  return {add_port(name + "_1", JACK_DEFAULT_AUDIO_TYPE, direction),
          add_port(name + "_2", JACK_DEFAULT_AUDIO_TYPE, direction)};
}

void JackClient::stop() noexcept {
  if (!client_) return;
  if (!server_gone_) jack_deactivate(client_.get());
  // The audio thread reads the pointer until the client is closed, and `reset` would clear it first.
  jack_client_close(client_.get());
  [[maybe_unused]] const jack_client_t* closed = client_.release();
}

std::vector<std::string> JackClient::physical_ports(bool capture) const {
  return audio_ports(client_.get(), JackPortIsPhysical | (capture ? JackPortIsOutput : JackPortIsInput));
}

host::Position JackClient::position() const noexcept {
  jack_position_t now{};
  const bool rolling = jack_transport_query(client_.get(), &now) == JackTransportRolling;
  host::Position position{.rolling = rolling, .frame = now.frame};
  if ((now.valid & JackPositionBBT) == 0 || !is_positive(now.beats_per_minute)) return position;
  // Any client can be the time master, and some fill in the tempo alone.
  position.beats_per_minute = now.beats_per_minute;
  if (is_positive(now.beats_per_bar)) position.beats_per_bar = now.beats_per_bar;
  if (is_positive(now.beat_type)) position.beat_unit = static_cast<int>(now.beat_type);
  // JACK counts bars and beats from 1.
  position.bar = int64_t{now.bar} - 1;
  position.bar_beat = now.beat - 1.0;
  if (is_positive(now.ticks_per_beat)) position.bar_beat += now.tick / now.ticks_per_beat;
  return position;
}

void JackClient::start(Processor& processor) {
  processor_ = &processor;
  reported_latency_ = processor.latency.load();
  const auto on_cycle = [](jack_nframes_t frames, void* self) {
    client_of(self).process(frames);
    return 0;
  };
  const auto on_rate = [](jack_nframes_t rate, void* self) {
    if (rate > 0) client_of(self).rate_ = rate;
    return 0;
  };
  const auto on_xrun = [](void* self) {
    ++client_of(self).xruns_;
    return 0;
  };
  const auto on_latency = [](jack_latency_callback_mode_t mode, void* self) { client_of(self).report_latency(mode); };
  const auto on_freewheel = [](int on, void* self) { client_of(self).processor_.load()->freewheeling = on != 0; };
  const auto on_port = [](jack_port_id_t id, int, void* self) { client_of(self).connections_.note_registration(id); };
  const auto on_shutdown = [](void* self) { client_of(self).server_gone_ = true; };
  jack_set_process_callback(client_.get(), on_cycle, this);
  jack_set_sample_rate_callback(client_.get(), on_rate, this);
  jack_set_xrun_callback(client_.get(), on_xrun, this);
  jack_set_latency_callback(client_.get(), on_latency, this);
  jack_set_freewheel_callback(client_.get(), on_freewheel, this);
  jack_set_port_registration_callback(client_.get(), on_port, this);
  jack_on_shutdown(client_.get(), on_shutdown, this);
  if (jack_activate(client_.get()) != 0)
    throw std::runtime_error("the JACK server refused to start this client; see the server's log");
}

void JackClient::connect_input(const std::string& port, size_t side) {
  connections_.connect(port, in_[side]);
  if (side == 1) second_input_connected_ = true;
}

std::vector<std::string> JackClient::maintain() {
  if (server_gone_) return {};
  auto news = connections_.maintain();
  second_input_connected_ = jack_port_connected(in_[1]) > 0;
  if (const int latency = processor_.load()->latency; reported_latency_.exchange(latency) != latency)
    jack_recompute_total_latencies(client_.get());
  return news;
}

void JackClient::read_midi(jack_nframes_t frames) noexcept {
  constexpr int control_change = 0xB0;
  void* midi = jack_port_get_buffer(midi_, frames);
  for (uint32_t i = 0; i < jack_midi_get_event_count(midi); ++i) {
    jack_midi_event_t event;
    if (jack_midi_event_get(&event, midi, i) != 0 || event.size != 3) continue;
    if ((event.buffer[0] & 0xF0) != control_change) continue;
    const ControllerEvent change{static_cast<uint8_t>((event.buffer[0] & 0x0F) + 1), event.buffer[1], event.buffer[2]};
    controllers_.write({&change, 1});
  }
}

void JackClient::process(jack_nframes_t frames) noexcept {
  read_midi(frames);
  const auto samples = [&](jack_port_t* port) { return static_cast<float*>(jack_port_get_buffer(port, frames)); };
  // As on a mixer, a lone left input feeds both sides.
  processor_.load()->process({.in = {samples(in_[0]), samples(in_[second_input_connected_ ? 1 : 0])},
                              .reference = {samples(reference_[0]), samples(reference_[1])},
                              .out = {samples(out_[0]), samples(out_[1])},
                              .frames = frames,
                              .rate = rate(),
                              .position = position()});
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

}  // namespace echoform::live
