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

#include "media/descriptor.hpp"
#include "media/pending_file.hpp"

namespace echoform::cli {
namespace {

/// Where PipeWire has its socket.
std::filesystem::path pipewire_runtime_folder() {
  for (const char* name : {"PIPEWIRE_RUNTIME_DIR", "XDG_RUNTIME_DIR"}) {
    if (const char* folder = std::getenv(name); folder != nullptr && *folder == '/') return folder;
  }
  throw std::runtime_error("XDG_RUNTIME_DIR is not set; run this in your desktop session, without sudo");
}

/// In the child. A lock of fcntl's kind lasts through exec, and ends with the process.
[[noreturn]] void become_runner(const std::string& configuration, const std::string& lock, const std::string& log) {
  setsid();
  dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
  dup2(open(log.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0600), STDERR_FILENO);
  dup2(STDERR_FILENO, STDOUT_FILENO);
  closefrom(STDERR_FILENO + 1);
  struct flock whole_file {};
  whole_file.l_type = F_WRLCK;
  if (chdir("/") == 0 && fcntl(open(lock.c_str(), O_RDWR | O_CREAT, 0600), F_SETLK, &whole_file) == 0)
    execlp("pipewire", "pipewire", "-c", configuration.c_str(), nullptr);
  _exit(EXIT_FAILURE);
}

}  // namespace

MicrophoneRunner::MicrophoneRunner() : folder_(pipewire_runtime_folder()) {}

void MicrophoneRunner::start(const std::string& configuration) {
  media::PendingFile written(file(".conf"));
  written.write(configuration);
  written.commit();
  child_ = fork();
  if (child_ < 0) throw std::runtime_error("cannot start pipewire: " + media::system_reason());
  if (child_ == 0) become_runner(file(".conf"), file(".lock"), file(".log"));
}

bool MicrophoneRunner::failed() const { return child_ > 0 && waitpid(child_, nullptr, WNOHANG) != 0; }

std::string MicrophoneRunner::first_error() const {
  std::ifstream log(file(".log"));
  for (std::string line; std::getline(log, line);) {
    // The message follows the time, the topic and the place in PipeWire's source.
    const size_t place_end = line.find("()] ");
    if (place_end != std::string::npos) return line.substr(place_end + 4);
  }
  return "it gave no reason";
}

std::optional<pid_t> MicrophoneRunner::holder_of_lock() const {
  const media::Descriptor lock(open(file(".lock").c_str(), O_RDONLY | O_CLOEXEC));
  struct flock holder {};
  holder.l_type = F_RDLCK;
  if (fcntl(lock.get(), F_GETLK, &holder) != 0 || holder.l_type == F_UNLCK || holder.l_pid <= 0) return std::nullopt;
  return holder.l_pid;
}

void MicrophoneRunner::stop() const {
  constexpr int patient_tries = 200;
  for (int tries = 0; tries < 2 * patient_tries; ++tries) {
    const auto runner = holder_of_lock();
    if (!runner) break;
    kill(*runner, tries < patient_tries ? SIGTERM : SIGKILL);
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  for (const char* extension : {".conf", ".lock", ".log"}) unlink(file(extension).c_str());
}

}  // namespace echoform::cli
