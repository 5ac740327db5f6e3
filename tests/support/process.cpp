#include "tests/support/process.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <csignal>
#include <thread>

namespace echoform::test {
namespace {

std::string unique_log_name() {
  static int count = 0;
  return "/tmp/echoform-test-" + std::to_string(getpid()) + "-" + std::to_string(++count);
}

// JACK has eight slots for servers, and frees that of a crashed one only for a server of the same name.
std::string private_server_name() {
  return "echoform-test-" + std::to_string(std::hash<std::string>()(ECHOFORM_BUILD) % 100000);
}

}  // namespace

Process::Process(const std::string& command) : log_(unique_log_name()) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw std::runtime_error("no pipe");
  std::signal(SIGPIPE, SIG_IGN);
  const std::string script = "export PATH=${ECHOFORM_PROGRAM_FOLDER:-'" ECHOFORM_BUILD "/cli'}:$PATH; exec >" + log_ +
                             ".out 2>" + log_ + ".err; set -o pipefail; " + command;
  pid_ = fork();
  // A signal to -1, or to its negation, would go to processes that are not ours.
  if (pid_ < 0) throw std::runtime_error("cannot start: " + command);
  if (pid_ == 0) {
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    std::signal(SIGPIPE, SIG_DFL);
    dup2(ends[0], STDIN_FILENO);
    execl("/bin/bash", "bash", "-c", script.c_str(), nullptr);
    _exit(127);
  }
  close(ends[0]);
  input_ = ends[1];
}

Process::~Process() {
  end_input();
  if (running()) {
    kill(-pid_, SIGTERM);
    if (!eventually([this] { return !running(); }, 5)) {
      kill(-pid_, SIGKILL);
      waitpid(pid_, nullptr, 0);
    }
  }
  for (const char* suffix : {".out", ".err"}) unlink((log_ + suffix).c_str());
}

void Process::type(const std::string& line) const {
  if (dprintf(input_, "%s\n", line.c_str()) < 0) throw std::runtime_error("the program has gone: " + err());
}

void Process::end_input() {
  if (input_ >= 0) close(input_);
  input_ = -1;
}

void Process::signal(int number) const { kill(pid_, number); }

bool Process::running() {
  int status = 0;
  if (status_ < 0 && waitpid(pid_, &status, WNOHANG) == pid_)
    status_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  return status_ < 0;
}

Outcome Process::wait() {
  if (!eventually([this] { return !running(); }, 120)) throw std::runtime_error("the command hangs: " + err());
  return {status_, out(), err()};
}

Outcome shell(const std::string& command) {
  Process process(command);
  process.end_input();
  return process.wait();
}

std::string succeed(const std::string& command) {
  const Outcome outcome = shell(command);
  if (outcome.status != 0)
    throw std::runtime_error("exit " + std::to_string(outcome.status) + ": " + outcome.err.substr(0, 300) + " from " +
                             command);
  return outcome.out;
}

bool fails_with(const std::string& command, int status, std::string_view piece) {
  const Outcome outcome = shell(command);
  const bool as_expected = outcome.status == status && contains(outcome.err, piece) &&
                           std::count(outcome.err.begin(), outcome.err.end(), '\n') == 1;
  if (!as_expected) std::printf("%.200s: exit %d: %s\n", command.c_str(), outcome.status, outcome.err.c_str());
  return as_expected;
}

bool eventually(const std::function<bool()>& condition, double seconds) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::duration<double>(seconds);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  return true;
}

// Synchronous mode makes the server wait for a late client, so a busy machine cannot drop a block.
WithJackServer::WithJackServer()
    : server_name(private_server_name()),
      server("JACK_NO_AUDIO_RESERVATION=1 exec jackd --no-realtime --sync --timeout 300 --name " + server_name +
             " -d dummy -r 48000 -p 512") {
  setenv("JACK_DEFAULT_SERVER", server_name.c_str(), 1);
  setenv("JACK_NO_START_SERVER", "1", 1);
  if (!eventually([] { return contains(shell("jack_lsp").out, "system:playback_2"); }))
    throw std::runtime_error("jackd does not start: " + server.err());
}

}  // namespace echoform::test
