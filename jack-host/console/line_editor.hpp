#pragma once

#include <histedit.h>
#include <termios.h>

#include <clocale>
#include <cstdio>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "jack-host/console/completion.hpp"

namespace echoform::live {

/// Whether another job has this terminal. Changing its modes would then stop the whole process, and the sound with it.
bool in_background(int terminal);

/// libedit on standard input and standard error, with a history that lasts between runs.
class LineEditor {
 public:
  /// Waits for a byte from the terminal. Nothing ends the line unread. Neither of these may throw.
  using KeySource = std::function<std::optional<char>()>;
  using Completer = std::function<Completion(std::string_view)>;

  /// How many rows of the line are on the screen, either side of the cursor's.
  struct Extent {
    int above = 0, below = 0;
  };

  LineEditor(KeySource keys, Completer completer);
  ~LineEditor();
  LineEditor(const LineEditor&) = delete;
  LineEditor& operator=(const LineEditor&) = delete;

  /// Nothing at the end of input.
  std::optional<std::string> read_line();

  // These are for the key source to call.
  [[nodiscard]] Extent extent(int columns) const;
  void redraw();
  /// A shell resets the terminal when it suspends a job. Returns whether that had to be undone.
  bool take_back_terminal();

 private:
  static LineEditor& of(EditLine* editor);
  void let_go_in_background();
  int read_character(wchar_t* character);
  unsigned char complete_word();
  void remember(const std::string& line);

  KeySource keys_;
  Completer completer_;
  std::string history_path_;
  locale_t utf8_, former_locale_;
  std::unique_ptr<FILE, int (*)(FILE*)> input_;
  std::unique_ptr<History, decltype(&history_end)> history_;
  EditLine* editor_;
  std::optional<termios> editing_modes_;
  bool ended_ = false;
};

}  // namespace echoform::live
