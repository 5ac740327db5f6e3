// Signals, warnings and progress: how a command meets the person who runs it.
#pragma once

#include <chrono>
#include <cstdio>
#include <mutex>
#include <string>
#include <string_view>

#include "media/caller.hpp"

namespace echoform::cli {

/// After this, SIGINT, SIGTERM and SIGHUP only set `stop_signal`, and a full disk or closed pipe is an error code.
void catch_signals();
/// The signal that asked us to stop, or 0.
int stop_signal();
void throw_if_stopped();

/// The real standard output. From the first call on, what other people's plugins print goes to stderr instead.
FILE* results();

/// A file's name can hold line ends and other control characters.
std::string on_one_line(std::string text);
/// One line on stderr.
void tell(const std::string& message);
void warn(const std::string& message);
/// A line that the next one overwrites, shown only on a terminal. Empty erases it.
void show_status(const std::string& line);

/// Lets files speak on the terminal, and stop at a signal.
media::Caller terminal_caller();

/// A bar on the terminal. Each update, from any thread, is also where a signal ends the work.
class Progress {
 public:
  explicit Progress(std::string task = "") : task_(std::move(task)) {}
  ~Progress() { show_status(""); }
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void update(double share) { update(task_, share); }
  void update(std::string_view task, double share);
  auto callback() {
    return [this](double share) { update(share); };
  }

 private:
  std::string task_;
  std::mutex mutex_;
  std::chrono::steady_clock::time_point shown_{};
};

}  // namespace echoform::cli
