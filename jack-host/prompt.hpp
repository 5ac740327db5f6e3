#pragma once

#include "jack-host/control_socket.hpp"

namespace echoform::cli {

/// The live console on standard input, with a status line below the prompt when there is a terminal.
class Prompt {
 public:
  /// Standard input and output may be taken by audio.
  Prompt(bool reads_input, FILE* answers) : reading_(reads_input), answers_(answers) {}
  ~Prompt() { clear(); }
  Prompt(const Prompt&) = delete;
  Prompt& operator=(const Prompt&) = delete;

  /// Waits up to 10 ms for commands, and answers them. The end of input only ends the reading.
  void serve(const host::Answerer& answer);
  void show_status(const std::string& status);
  /// Makes way for a message.
  void clear();

 private:
  bool reading_;
  FILE* answers_;
  host::LineCutter lines_;
  bool shown_ = false;
};

}  // namespace echoform::cli
