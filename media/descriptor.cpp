#include "media/descriptor.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <cstdlib>
#include <stdexcept>
#include <system_error>

namespace echoform::media {
namespace {

/// How often a wait asks whether it should stop.
constexpr int stop_check_ms = 50;
constexpr int stalled_pipe_ms = 1000;

bool turns_ready(int descriptor, short event) {
  pollfd watched{descriptor, event, 0};
  return poll(&watched, 1, stop_check_ms) > 0;
}

std::string temporary_folder() {
  const char* folder = std::getenv("TMPDIR");
  return folder != nullptr && *folder != 0 ? folder : "/var/tmp";
}

}  // namespace

bool write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor, bytes.data(), bytes.size());
    if (written < 0) return false;
    bytes.remove_prefix(written);
  }
  return true;
}

bool write_at(int descriptor, int64_t offset, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = pwrite(descriptor, bytes.data(), bytes.size(), offset);
    if (written < 0) return false;
    bytes.remove_prefix(written);
    offset += written;
  }
  return true;
}

bool write_to_pipe(int descriptor, std::string_view bytes, const StopCheck& stopping) {
  while (!bytes.empty()) {
    int stalled_ms = 0;
    while (!turns_ready(descriptor, POLLOUT)) {
      if (stopping()) stalled_ms += stop_check_ms;
      errno = ETIMEDOUT;
      if (stalled_ms >= stalled_pipe_ms) return false;
    }
    // A pipe that is ready takes this much without blocking.
    const ssize_t written = write(descriptor, bytes.data(), std::min<size_t>(bytes.size(), PIPE_BUF));
    if (written < 0 && errno != EINTR && errno != EAGAIN) return false;
    bytes.remove_prefix(std::max<ssize_t>(written, 0));
  }
  return true;
}

bool wait_for_input(int descriptor, const StopCheck& stopping) {
  while (!stopping()) {
    if (turns_ready(descriptor, POLLIN)) return true;
  }
  return false;
}

size_t read_from_pipe(int descriptor, std::span<char> bytes, const StopCheck& stopping) {
  while (wait_for_input(descriptor, stopping)) {
    const ssize_t count = read(descriptor, bytes.data(), bytes.size());
    if (count >= 0) return count;
    if (errno != EINTR && errno != EAGAIN) throw std::runtime_error("cannot read a pipe: " + system_reason());
  }
  return 0;
}

int64_t file_size(int descriptor) {
  struct stat status {};
  return fstat(descriptor, &status) == 0 ? status.st_size : 0;
}

std::string path_of(int descriptor) { return fmt::format("/proc/self/fd/{}", descriptor); }

std::string system_reason() { return std::generic_category().message(errno); }

void throw_temporary_full() {
  const std::string reason = system_reason();
  throw std::runtime_error(fmt::format(
      "cannot use a temporary file in '{}': {}; set TMPDIR to a folder with free space", temporary_folder(), reason));
}

Descriptor temporary_file() {
  std::string name = temporary_folder() + "/echoform-XXXXXX";
  Descriptor file(mkostemp(name.data(), O_CLOEXEC));
  if (!file.valid()) throw_temporary_full();
  unlink(name.c_str());
  return file;
}

}  // namespace echoform::media
