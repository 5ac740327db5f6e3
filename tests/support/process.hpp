#pragma once

#include <functional>
#include <string>

#include "tests/support/files.hpp"

namespace echoform::test {

struct Outcome {
  /// The exit code, or 128 plus the signal.
  int status;
  std::string out, err;
};

/// A shell command in the background, with the built `echoform` first on PATH. It is killed if left running.
/// ECHOFORM_PROGRAM_FOLDER names the folder of another build to test.
class Process {
 public:
  explicit Process(const std::string& command);
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  void type(const std::string& line) const;
  void end_input();
  void signal(int number) const;
  [[nodiscard]] std::string out() const { return read_text(log_ + ".out"); }
  [[nodiscard]] std::string err() const { return read_text(log_ + ".err"); }
  bool running();
  /// Throws if it does not end within two minutes.
  Outcome wait();

 private:
  std::string log_;
  int pid_ = -1;
  int input_ = -1;
  int status_ = -1;
};

Outcome shell(const std::string& command);
/// Throws, with what the command printed, unless it succeeds. Returns its standard output.
std::string succeed(const std::string& command);
/// Whether the command exits with `status` and one line on stderr that holds `piece`. Prints what it saw if not.
bool fails_with(const std::string& command, int status, std::string_view piece);
/// Polls until `condition` holds, and says whether it did in time.
bool eventually(const std::function<bool()>& condition, double seconds = 20);

/// A fixture: a private jackd with the dummy driver at 48 kHz.
class WithJackServer : public InScratchFolder {
 public:
  WithJackServer();

  std::string server_name;
  Process server;
};

}  // namespace echoform::test
