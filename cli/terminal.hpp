// Signals, warnings and progress: how a command meets the person who runs it.
#pragma once

#include <pthread.h>

#include <chrono>
#include <string>

namespace echoform::cli {

/// After this, SIGINT, SIGTERM and SIGHUP only set `stop_signal`, and a full disk or closed pipe is an error code.
void catch_signals();
/// The signal that asked us to stop, or 0.
int stop_signal();
void throw_if_stopped();
/// A signal makes this pipe end, since libsndfile would go on waiting for it. Negative for none.
void end_pipe_on_signal(int descriptor);
/// Ends that pipe too, and makes a read or write that `thread` is waiting in return.
void break_wait_for_pipe(pthread_t thread);

/// The real standard output. From the first call on, what other people's plugins print goes to stderr instead.
FILE* results();

/// One line on stderr.
void tell(const std::string& message);
void warn(const std::string& message);
/// A line that the next one overwrites, shown only on a terminal. Empty erases it.
void show_status(const std::string& line);

/// A percentage on the terminal. Each update is also where a signal ends the work.
class Progress {
 public:
  explicit Progress(std::string task) : task_(std::move(task)) {}
  ~Progress() { show_status(""); }
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void update(double share);
  auto callback() {
    return [this](double share) { update(share); };
  }

 private:
  std::string task_;
  std::chrono::steady_clock::time_point shown_{};
};

}  // namespace echoform::cli
