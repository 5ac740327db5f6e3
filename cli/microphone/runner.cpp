#include "cli/microphone/runner.hpp"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <cstdlib>
#include <fstream>
#include <stdexcept>
#include <thread>

namespace echoform::cli {
namespace {

/// Where PipeWire has its socket.
std::filesystem::path pipewire_runtime_folder() {
  for (const char* name : {"PIPEWIRE_RUNTIME_DIR", "XDG_RUNTIME_DIR"}) {
    if (const char* folder = std::getenv(name); folder != nullptr && *folder == '/') return folder;
  }
  throw std::runtime_error("XDG_RUNTIME_DIR is not set; run this in your desktop session, without sudo");
}

constexpr int patient_tries = 200;
constexpr std::chrono::milliseconds between_tries(10);

/// In the child.
[[noreturn]] void become_runner(const std::string& program, const std::string& log) {
  setsid();
  dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
  dup2(open(log.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0600), STDERR_FILENO);
  dup2(STDERR_FILENO, STDOUT_FILENO);
  closefrom(STDERR_FILENO + 1);
  if (chdir("/") == 0) execl(program.c_str(), program.c_str(), "microphone", "run", nullptr);
  _exit(EXIT_FAILURE);
}

}  // namespace

MicrophoneRunner::MicrophoneRunner() : folder_(pipewire_runtime_folder()) {}

void MicrophoneRunner::start() {
  const std::string program = std::filesystem::read_symlink("/proc/self/exe");
  child_ = fork();
  if (child_ < 0) throw std::runtime_error("cannot start the microphone: " + media::system_reason());
  if (child_ == 0) become_runner(program, file(".log"));
}

/// After a restart of the server, the last one may take a moment to end.
media::Descriptor MicrophoneRunner::claim() const {
  media::Descriptor lock(open(file(".lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600));
  struct flock whole_file {};
  whole_file.l_type = F_WRLCK;
  for (int tries = 0; fcntl(lock.get(), F_SETLK, &whole_file) != 0; ++tries) {
    if (tries == patient_tries) throw std::runtime_error("the microphone runs already");
    std::this_thread::sleep_for(between_tries);
  }
  return lock;
}

bool MicrophoneRunner::failed() const { return child_ > 0 && waitpid(child_, nullptr, WNOHANG) != 0; }

std::string MicrophoneRunner::last_words() const {
  constexpr std::string_view ours = "echoform: ";
  std::string words = "it gave no reason";
  std::ifstream log(file(".log"));
  for (std::string line; std::getline(log, line);) {
    if (line.starts_with(ours)) words = line.substr(ours.size());
  }
  return words;
}

std::optional<pid_t> MicrophoneRunner::holder_of_lock() const {
  const media::Descriptor lock(open(file(".lock").c_str(), O_RDONLY | O_CLOEXEC));
  struct flock holder {};
  holder.l_type = F_RDLCK;
  if (fcntl(lock.get(), F_GETLK, &holder) != 0 || holder.l_type == F_UNLCK || holder.l_pid <= 0) return std::nullopt;
  return holder.l_pid;
}

void MicrophoneRunner::stop() const {
  for (int tries = 0; tries < 2 * patient_tries; ++tries) {
    const auto runner = holder_of_lock();
    if (!runner) break;
    kill(*runner, tries < patient_tries ? SIGTERM : SIGKILL);
    std::this_thread::sleep_for(between_tries);
  }
  for (const char* extension : {".conf", ".lock", ".log"}) unlink(file(extension).c_str());
}

}  // namespace echoform::cli
