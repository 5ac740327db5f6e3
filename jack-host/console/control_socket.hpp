#pragma once

#include <functional>
#include <list>

#include "jack-host/console/command.hpp"
#include "media/descriptor.hpp"

namespace echoform::live {

using Answerer = std::function<std::optional<std::string>(std::string_view)>;

/// A Unix socket that only its owner can open. It never blocks: a client that does not read its answers is dropped.
class ControlSocket {
 public:
  /// Takes over a socket that a dead process left, but no live one and no other kind of file.
  explicit ControlSocket(std::string path);
  ~ControlSocket();
  ControlSocket(const ControlSocket&) = delete;
  ControlSocket& operator=(const ControlSocket&) = delete;

  /// Answers whatever has come.
  void serve(const Answerer& answer);

 private:
  struct Client {
    media::Descriptor socket;
    LineCutter lines;
  };
  static bool serve_client(Client& client, const Answerer& answer);

  std::string path_;
  media::Descriptor listener_;
  std::list<Client> clients_;
};

/// Sends one command to such a socket, and returns the answer.
std::string send_command(const std::string& path, const std::string& line);

}  // namespace echoform::live
