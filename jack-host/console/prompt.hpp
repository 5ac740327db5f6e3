#pragma once

#include <cstdio>
#include <exception>
#include <functional>
#include <optional>
#include <string>

#include "jack-host/console/control_socket.hpp"
#include "jack-host/console/line_editor.hpp"

namespace echoform::live {

/// The live console on standard input. On a terminal, lines can be edited, and a status line stands below them.
class Prompt {
 public:
  struct Handlers {
    Answerer answer;
    LineEditor::Completer complete;
    /// The control thread's other work. It is called at least every 10 ms, and returns false to end the run.
    std::function<bool()> attend;
  };

  /// Standard input and output may be taken by audio.
  Prompt(bool reads_input, FILE* answers) : reading_(reads_input), answers_(answers) {}
  ~Prompt() { erase_status(); }
  Prompt(const Prompt&) = delete;
  Prompt& operator=(const Prompt&) = delete;

  /// Answers commands until `attend` ends it. The end of input only ends the reading.
  void run(const Handlers& handlers);
  void show_status(const std::string& status);
  /// Makes way for a message. A line that is being typed comes back below it.
  void clear();

 private:
  [[nodiscard]] bool wait_for_input() const;
  void answer(const Handlers& handlers, const std::string& line);
  void read_plainly(const Handlers& handlers);
  void read_with_editor(const Handlers& handlers);
  std::optional<char> next_key(const Handlers& handlers);
  [[nodiscard]] LineEditor::Extent typed_rows() const;
  void draw_status();
  void erase_status();

  bool reading_;
  FILE* answers_;
  LineCutter lines_;
  std::optional<LineEditor> editor_;
  /// What a handler threw while libedit, which is C, was on the stack.
  std::exception_ptr failure_;
  std::string status_;
  bool status_shown_ = false;
  bool editing_ = false;
  bool line_erased_ = false;
};

}  // namespace echoform::live
