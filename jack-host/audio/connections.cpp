#include "jack-host/audio/connections.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <stdexcept>

#include "chain/text/names.hpp"

namespace echoform::live {
namespace {

/// A port that goes is disconnected first. If it is still there this much later, somebody pulled the cable.
constexpr std::chrono::milliseconds removal_lag{250};

/// Frees the list, which may be null.
std::vector<std::string> take_names(const char** list) {
  std::vector<std::string> names;
  for (const char** name = list; name != nullptr && *name != nullptr; ++name) names.emplace_back(*name);
  jack_free(static_cast<void*>(list));
  return names;
}

bool is_input(const jack_port_t* port) { return (jack_port_flags(port) & JackPortIsInput) != 0; }

}  // namespace

std::vector<std::string> audio_ports(jack_client_t* client, int flags) {
  return take_names(jack_get_ports(client, nullptr, JACK_DEFAULT_AUDIO_TYPE, flags));
}

bool Connections::is_ours(const std::string& port) const {
  return port.starts_with(std::string(jack_get_client_name(client_)) + ":");
}

bool Connections::plug(const std::string& other, jack_port_t* ours) const {
  const int status = is_input(ours) ? jack_connect(client_, other.c_str(), jack_port_name(ours))
                                    : jack_connect(client_, jack_port_name(ours), other.c_str());
  return status == 0 || status == EEXIST;
}

void Connections::connect(const std::string& other, jack_port_t* ours) {
  if (!plug(other, ours)) {
    auto ports = audio_ports(client_, is_input(ours) ? JackPortIsOutput : JackPortIsInput);
    std::erase_if(ports, [this](const std::string& port) { return is_ours(port); });
    throw std::runtime_error(fmt::format("cannot connect the JACK port {}; the {} are {}", host::shown(other),
                                         is_input(ours) ? "sources" : "destinations", fmt::join(ports, ", ")));
  }
  // The user may have given an alias, and the server's news never does.
  const jack_port_t* port = jack_port_by_name(client_, other.c_str());
  cables_.push_back({port != nullptr ? jack_port_name(port) : other, ours});
}

void Connections::listen_to(const std::string& other, jack_port_t* ours) {
  const jack_port_t* port = jack_port_by_name(client_, other.c_str());
  if (port == nullptr || std::strcmp(jack_port_type(port), JACK_DEFAULT_AUDIO_TYPE) != 0) {
    auto ports = audio_ports(client_, 0);
    std::erase_if(ports, [this](const std::string& name) { return is_ours(name); });
    throw std::runtime_error(
        fmt::format("no JACK audio port is called {}; there are {}", host::shown(other), fmt::join(ports, ", ")));
  }
  if (!is_input(port)) return connect(other, ours);
  followers_.push_back({other, ours, {}});
  maintain(followers_.back(), {});
}

void Connections::note_registration(jack_port_id_t id) noexcept {
  const jack_port_t* port = jack_port_by_id(client_, id);
  const char* name = port != nullptr ? jack_port_name(port) : nullptr;
  if (name != nullptr) registrations_.push(name, static_cast<uint32_t>(std::strlen(name)));
}

std::string Connections::maintain(Cable& cable, const Names& came_or_went) const {
  using enum Cable::State;
  const bool exists = jack_port_by_name(client_, cable.other.c_str()) != nullptr;
  if (cable.state == port_gone) {
    if (!exists || !plug(cable.other, cable.ours)) return "";
    cable.state = plugged;
    return cable.other + " is connected again";
  }
  if (exists && jack_port_connected_to(cable.ours, cable.other.c_str()) != 0) {
    cable.state = plugged;
    return "";
  }
  if (cable.state == pulled) return "";
  if (!exists || came_or_went.contains(cable.other)) {
    cable.state = port_gone;
    return cable.other + " is gone; waiting for it to come back";
  }
  if (cable.state == plugged) cable.loose_since = Clock::now();
  cable.state = Clock::now() - cable.loose_since > removal_lag ? pulled : loose;
  return "";
}

/// Without our own outputs: a canceller that had the user's voice as its reference would remove it.
Connections::Names Connections::sources_of(const std::string& destination) const {
  const jack_port_t* port = jack_port_by_name(client_, destination.c_str());
  if (port == nullptr) return {};
  Names sources;
  for (const auto& name : take_names(jack_port_get_all_connections(client_, port))) {
    if (!is_ours(name)) sources.insert(name);
  }
  return sources;
}

/// Only changes are copied, so here too a cable that the user pulls stays out.
void Connections::maintain(Follower& follower, const Names& came_or_went) const {
  const Names sources = sources_of(follower.destination);
  for (const auto& source : follower.sources) {
    if (!sources.contains(source)) jack_disconnect(client_, source.c_str(), jack_port_name(follower.ours));
  }
  Names followed;
  for (const auto& source : sources) {
    const bool known = follower.sources.contains(source) && !came_or_went.contains(source);
    if (known || plug(source, follower.ours)) followed.insert(source);
  }
  follower.sources = followed;
}

std::vector<std::string> Connections::maintain() {
  Names came_or_went;
  registrations_.drain(
      [&](const void* name, uint32_t size) { came_or_went.emplace(static_cast<const char*>(name), size); });
  for (Follower& follower : followers_) maintain(follower, came_or_went);
  std::vector<std::string> news;
  for (Cable& cable : cables_) {
    const std::string message = maintain(cable, came_or_went);
    if (!message.empty() && std::find(news.begin(), news.end(), message) == news.end()) news.push_back(message);
  }
  return news;
}

}  // namespace echoform::live
