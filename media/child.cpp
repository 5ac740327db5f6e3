#include "media/child.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <sstream>
#include <stdexcept>
#include <thread>
#include <utility>

#include "media/bytes.hpp"

namespace echoform::media {
namespace {

constexpr int64_t kept_error_bytes = 4096;

bool is_ffmpeg(const std::string& program) { return program == "ffmpeg" || program == "ffprobe"; }

bool is_on_path(const std::string& program) {
  const char* path = std::getenv("PATH");
  std::istringstream folders(path != nullptr ? path : "/bin:/usr/bin");
  for (std::string folder; std::getline(folders, folder, ':');) {
    if (access(fmt::format("{}/{}", folder.empty() ? "." : folder, program).c_str(), X_OK) == 0) return true;
  }
  return false;
}

/// Returns errno's value, or 0.
int spawn(const Command& command, const posix_spawn_file_actions_t& actions, pid_t& pid) {
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  std::vector<std::string> words = command.words;
  std::vector<char*> arguments(words.size() + 1);
  std::transform(words.begin(), words.end(), arguments.begin(), [](std::string& word) { return word.data(); });
  const int error = posix_spawnp(&pid, arguments[0], &actions, &attributes, arguments.data(), environ);
  posix_spawnattr_destroy(&attributes);
  return error;
}

/// Takes off the "[mov @ 0x55d0] " or "file:/dev/fd/4: " that means nothing to a user.
std::string_view without_origin(std::string_view line) {
  while (line.starts_with('[') || line.starts_with("file:")) {
    const size_t end = line.find(line.starts_with('[') ? "] " : ": ");
    if (end == std::string_view::npos) break;
    line.remove_prefix(end + 2);
  }
  return line;
}

}  // namespace

bool has_ffmpeg() { return is_on_path("ffmpeg") && is_on_path("ffprobe"); }

Command::Command(std::string program) : words{std::move(program)} {
  if (is_ffmpeg(words[0])) add({"-v", "error"});
  if (words[0] == "ffmpeg") add({"-nostdin", "-y"});
}

std::string Command::lend(int descriptor) {
  lent.push_back(descriptor);
  return fmt::format("file:/dev/fd/{}", descriptor);
}

void Command::add_input(const std::string& name) { add({"-protocol_whitelist", "file,pipe", "-i", name}); }

Child::Child(const Command& command, Pipe direction)
    : program_(command.words[0]), errors_(memfd_create("errors", MFD_CLOEXEC)) {
  std::array<int, 2> ends{};
  if (!errors_.valid() || pipe2(ends.data(), O_CLOEXEC) != 0)
    throw std::runtime_error(fmt::format("cannot run {}: {}", program_, system_reason()));
  const bool feeds = direction == Pipe::to_child;
  pipe_ = Descriptor(ends[feeds ? 1 : 0]);
  const Descriptor far_end(ends[feeds ? 0 : 1]);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, far_end.get(), feeds ? STDIN_FILENO : STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&actions, feeds ? STDOUT_FILENO : STDIN_FILENO, "/dev/null", O_RDWR, 0);
  posix_spawn_file_actions_adddup2(&actions, errors_.get(), STDERR_FILENO);
  // Copied onto itself, a descriptor stays open in this child and no other.
  for (const int descriptor : command.lent) posix_spawn_file_actions_adddup2(&actions, descriptor, descriptor);
  const int error = spawn(command, actions, pid_);
  posix_spawn_file_actions_destroy(&actions);
  errno = error;
  if (error != 0)
    throw std::runtime_error(fmt::format("cannot run {}: {}; {}", program_, system_reason(),
                                         is_ffmpeg(program_) ? install_ffmpeg : "install it"));
}

Child::~Child() {
  if (pid_ <= 0) return;
  kill(-pid_, SIGKILL);
  while (waitpid(pid_, nullptr, 0) < 0 && errno == EINTR) {
  }
}

std::string Child::read_all(const StopCheck& stopping) const {
  std::string text;
  std::array<char, 4096> piece{};
  while (const size_t count = read_from_pipe(pipe(), piece, stopping)) text.append(piece.data(), count);
  return text;
}

void Child::read_lines(const StopCheck& stopping, const std::function<void(const std::string&)>& take) const {
  std::string line;
  std::array<char, 4096> piece{};
  while (const size_t count = read_from_pipe(pipe(), piece, stopping)) {
    for (const char letter : std::span(piece).first(count)) {
      if (letter == '\n') {
        take(std::exchange(line, ""));
      } else {
        line += letter;
      }
    }
  }
}

bool Child::finish(const StopCheck& stopping) {
  pipe_ = Descriptor();
  while (pid_ > 0) {
    const pid_t ended = waitpid(pid_, &status_, WNOHANG);
    // A child whose status is lost counts as failed.
    if (ended < 0) status_ = -1;
    if (ended != 0) {
      pid_ = -1;
    } else if (stopping()) {
      return false;
    } else {
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }
  }
  return status_ == 0;
}

std::string Child::errors() const {
  const Bytes all(errors_.get());
  return all.read(std::max<int64_t>(all.size() - kept_error_bytes, 0), kept_error_bytes);
}

/// ffmpeg names the cause first from version 6.1 on. Earlier versions, and any that has met damage, may name it last.
std::string Child::reason() const {
  constexpr std::ptrdiff_t lines_at_each_end = 2;
  if (pid_ > 0) return "interrupted";
  if (WIFSIGNALED(status_)) return fmt::format("{} was ended by signal {}", program_, WTERMSIG(status_));
  const std::string first = Bytes(errors_.get()).read(0, kept_error_bytes);
  std::istringstream text(error_bytes() > kept_error_bytes ? first + "\n" + errors() : first);
  std::vector<std::string> lines;
  for (std::string line; std::getline(text, line);) {
    const std::string words(without_origin(line));
    if (!words.empty() && !line.starts_with(' ') && std::ranges::count(lines, words) == 0) lines.push_back(words);
  }
  if (lines.empty()) return fmt::format("{} failed with exit code {}", program_, WEXITSTATUS(status_));
  if (std::ssize(lines) > 2 * lines_at_each_end)
    lines.erase(lines.begin() + lines_at_each_end, lines.end() - lines_at_each_end);
  return fmt::format("{} says \"{}\"", program_, fmt::join(lines, "; "));
}

}  // namespace echoform::media
