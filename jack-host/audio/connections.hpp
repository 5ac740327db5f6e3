#pragma once

#include <jack/jack.h>

#include <chrono>
#include <set>
#include <string>
#include <vector>

#include "chain/ring.hpp"

namespace echoform::live {

/// The names of the server's audio ports that have these JackPortFlags.
std::vector<std::string> audio_ports(jack_client_t* client, int flags);

/// The cables that we were asked to plug in. One whose port goes away is plugged in again when the port is back; one
/// that the user pulls stays out.
class Connections {
 public:
  explicit Connections(jack_client_t* client) : client_(client) {}

  /// Throws, naming the ports that there are, if it cannot connect now.
  void connect(const std::string& other, jack_port_t* ours);
  /// Gives our input what `other` carries: its sound if it is a source, or else that of whatever is connected to it.
  void listen_to(const std::string& other, jack_port_t* ours);

  /// For JACK's notification thread: a port came or went.
  void note_registration(jack_port_id_t id) noexcept;
  /// Call often from the control thread. Returns news for the user.
  std::vector<std::string> maintain();

 private:
  using Clock = std::chrono::steady_clock;
  using Names = std::set<std::string>;

  struct Cable {
    /// `loose` is out, for a reason that is not yet known.
    enum class State { plugged, loose, pulled, port_gone };
    std::string other;
    jack_port_t* ours;
    State state = State::plugged;
    Clock::time_point loose_since{};
  };
  struct Follower {
    std::string destination;
    jack_port_t* ours;
    Names sources;
  };

  [[nodiscard]] bool plug(const std::string& other, jack_port_t* ours) const;
  [[nodiscard]] bool is_ours(const std::string& port) const;
  [[nodiscard]] Names sources_of(const std::string& destination) const;
  /// Returns news, or nothing.
  std::string maintain(Cable& cable, const Names& came_or_went) const;
  void maintain(Follower& follower, const Names& came_or_went) const;

  jack_client_t* client_;
  host::MessageRing registrations_{size_t{1} << 16U};
  std::vector<Cable> cables_;
  std::vector<Follower> followers_;
};

}  // namespace echoform::live
