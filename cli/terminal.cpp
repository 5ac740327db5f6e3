#include "cli/terminal.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <stdexcept>

namespace echoform::cli {
namespace {

std::atomic<int> caught_signal = 0;
std::atomic<bool> status_shown = false;

}  // namespace

void catch_signals() {
  struct sigaction action {};
  action.sa_handler = [](int signal) { caught_signal = signal; };
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction before {};
    sigaction(signal, nullptr, &before);
    const bool under_nohup = signal == SIGHUP && before.sa_handler == SIG_IGN;
    if (!under_nohup) sigaction(signal, &action, nullptr);
  }
  // SIGTTIN would freeze the sound of a background job that reads the console.
  for (const int signal : {SIGPIPE, SIGXFSZ, SIGTTIN}) std::signal(signal, SIG_IGN);
}

int stop_signal() { return caught_signal; }

void throw_if_stopped() {
  if (caught_signal != 0) throw std::runtime_error("interrupted; no file was changed");
}

FILE* results() {
  static FILE* const stream = [] {
    FILE* copy = fdopen(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 3), "w");
    return copy != nullptr && dup2(STDERR_FILENO, STDOUT_FILENO) >= 0 ? copy : stdout;
  }();
  return stream;
}

std::string on_one_line(std::string text) {
  std::replace_if(
      text.begin(), text.end(), [](unsigned char c) { return c < ' '; }, ' ');
  return text;
}

void tell(const std::string& message) {
  show_status("");
  std::fprintf(stderr, "echoform: %s\n", on_one_line(message).c_str());
}

void warn(const std::string& message) { tell("warning: " + message); }

void show_status(const std::string& line) {
  winsize size{};
  if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) != 0) return;
  if (!status_shown.exchange(!line.empty()) && line.empty()) return;
  std::fprintf(stderr, "\r%s\033[K", line.substr(0, size.ws_col > 0 ? size.ws_col - 1 : line.size()).c_str());
}

media::Caller terminal_caller() {
  return {
      .tell = tell, .warn = warn, .stopping = [] { return stop_signal() != 0; }, .standard_output = fileno(results())};
}

void Progress::update(std::string_view task, double share) {
  throw_if_stopped();
  const std::lock_guard lock(mutex_);
  const auto now = std::chrono::steady_clock::now();
  if (now - shown_ < std::chrono::milliseconds(100)) return;
  shown_ = now;
  constexpr size_t bar_width = 30;
  share = share > 0 ? std::min(share, 1.0) : 0;
  const std::string filled(static_cast<size_t>(share * bar_width), '#');
  show_status(fmt::format("[{:<{}}] {:3.0f}% {}", filled, bar_width, 100 * share, task));
}

}  // namespace echoform::cli
