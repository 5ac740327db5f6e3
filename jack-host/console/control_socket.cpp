#include "jack-host/console/control_socket.hpp"

#include <fmt/format.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include <array>
#include <cstring>
#include <filesystem>

#include "chain/text/usage_error.hpp"
#include "media/descriptor.hpp"

namespace echoform::live {
namespace {

constexpr size_t most_clients = 32;

/// `call` is bind or connect.
bool with_address(const media::Descriptor& socket, const std::string& path,
                  int (*call)(int, const sockaddr*, socklen_t)) {
  sockaddr_un address{.sun_family = AF_UNIX};
  if (path.empty() || path.size() >= sizeof address.sun_path)
    throw host::UsageError(
        fmt::format("a socket's path holds 1 to {} bytes; give a shorter one", sizeof address.sun_path - 1));
  path.copy(address.sun_path, path.size());
  return call(socket.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0;
}

media::Descriptor new_socket(int flags) {
  return media::Descriptor(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | flags, 0));
}

}  // namespace

ControlSocket::ControlSocket(std::string path) : path_(std::move(path)), listener_(new_socket(SOCK_NONBLOCK)) {
  std::error_code missing;
  if (std::filesystem::is_socket(std::filesystem::symlink_status(path_, missing))) {
    const media::Descriptor probe = new_socket(SOCK_NONBLOCK);
    if (!with_address(probe, path_, connect) && errno == ECONNREFUSED) unlink(path_.c_str());
  }
  // Linux makes the file with the socket's own mode, so it is never open to others, not even for a moment.
  if (fchmod(listener_.get(), 0600) != 0 || !with_address(listener_, path_, bind) ||
      listen(listener_.get(), most_clients) != 0) {
    throw std::runtime_error(
        fmt::format("cannot make the control socket '{}': {}; give another path", path_, std::strerror(errno)));
  }
}

ControlSocket::~ControlSocket() { unlink(path_.c_str()); }

/// Returns whether the client stays.
bool ControlSocket::serve_client(Client& client, const Answerer& answer) {
  std::array<char, 4096> bytes{};
  const ssize_t count = read(client.socket.get(), bytes.data(), bytes.size());
  if (count < 0) return errno == EAGAIN || errno == EINTR;
  for (const auto& line : client.lines.take({bytes.data(), static_cast<size_t>(count)})) {
    const auto reply = answer(line);
    if (reply && !media::write_all(client.socket.get(), *reply + "\n")) return false;
  }
  return count > 0;
}

void ControlSocket::serve(const Answerer& answer) {
  while (clients_.size() < most_clients) {
    media::Descriptor socket(accept4(listener_.get(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK));
    if (!socket.valid()) break;
    clients_.push_back({std::move(socket), {}});
  }
  clients_.remove_if([&](Client& client) { return !serve_client(client, answer); });
}

std::string send_command(const std::string& path, const std::string& line) {
  const media::Descriptor socket = new_socket(0);
  const timeval patience{.tv_sec = 60};
  for (const int option : {SO_RCVTIMEO, SO_SNDTIMEO})
    setsockopt(socket.get(), SOL_SOCKET, option, &patience, sizeof patience);
  if (!with_address(socket, path, connect) || !media::write_all(socket.get(), line + "\n")) {
    throw std::runtime_error(
        fmt::format("cannot reach '{0}': {1}; is 'echoform live --control {0}' running?", path, std::strerror(errno)));
  }
  std::string reply;
  for (char c = 0; read(socket.get(), &c, 1) == 1; reply += c) {
    if (c == '\n') return reply;
  }
  throw std::runtime_error(fmt::format("'{}' gave no answer; check that 'echoform live' still runs", path));
}

}  // namespace echoform::live
