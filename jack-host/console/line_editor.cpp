#include "jack-host/console/line_editor.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cwchar>
#include <filesystem>
#include <stdexcept>
#include <utility>

#include "media/descriptor.hpp"

namespace echoform::live {
namespace {

constexpr std::string_view prompt_text = "> ";
constexpr int remembered_lines = 1000;

/// Where the XDG Base Directory Specification puts histories, or empty if there is no home.
std::string find_history_path() {
  const char* state = std::getenv("XDG_STATE_HOME");
  if (state != nullptr && *state == '/') return std::string(state) + "/echoform/history";
  const char* home = std::getenv("HOME");
  return home != nullptr ? std::string(home) + "/.local/state/echoform/history" : "";
}

/// libedit gets a descriptor of its own, so that the terminal can be taken away from it.
FILE* copy_of_input() {
  FILE* copy = fdopen(fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 3), "r");
  if (copy == nullptr) throw std::runtime_error("cannot read from the terminal; close some files");
  return copy;
}

int count_characters(std::string_view utf8) {
  return static_cast<int>(std::count_if(utf8.begin(), utf8.end(), [](char byte) { return (byte & 0xC0) != 0x80; }));
}

}  // namespace

bool in_background(int terminal) { return isatty(terminal) != 0 && tcgetpgrp(terminal) != getpgrp(); }

LineEditor::LineEditor(KeySource keys, Completer completer)
    : keys_(std::move(keys)),
      completer_(std::move(completer)),
      history_path_(find_history_path()),
      // For this thread alone: plugins read numbers by the process's locale.
      utf8_(newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr)),
      former_locale_(uselocale(utf8_)),
      input_(copy_of_input(), std::fclose),
      history_(history_init(), history_end),
      editor_(el_init("echoform", input_.get(), stderr, stderr)) {
  if (!history_ || editor_ == nullptr) throw std::bad_alloc();
  HistEvent event{};
  history(history_.get(), &event, H_SETSIZE, remembered_lines);
  history(history_.get(), &event, H_SETUNIQUE, 1);
  history(history_.get(), &event, H_LOAD, history_path_.c_str());

  el_set(editor_, EL_CLIENTDATA, this);
  el_set(editor_, EL_EDITOR, "emacs");
  el_set(editor_, EL_HIST, history, history_.get());
  const auto prompt = +[](EditLine*) { return prompt_text.data(); };
  const auto read = +[](EditLine* editor, wchar_t* character) { return of(editor).read_character(character); };
  const auto tab = +[](EditLine* editor, int) { return of(editor).complete_word(); };
  el_set(editor_, EL_PROMPT, prompt);
  el_set(editor_, EL_GETCFN, read);
  el_wset(editor_, EL_ADDFN, L"complete", L"Complete a word", tab);
  // Keys that people know from their shell.
  for (const auto& [key, action] : {std::pair{"^I", "complete"},
                                    {"^R", "em-inc-search-prev"},
                                    {"^W", "ed-delete-prev-word"},
                                    {"\\e[3~", "ed-delete-next-char"},
                                    {"\\e[1~", "ed-move-to-beg"},
                                    {"\\e[4~", "ed-move-to-end"},
                                    {"\\e[1;5C", "em-next-word"},
                                    {"\\e[1;5D", "ed-prev-word"}}) {
    el_set(editor_, EL_BIND, key, action, nullptr);
  }
  el_source(editor_, nullptr);
}

LineEditor::~LineEditor() {
  let_go_in_background();
  el_end(editor_);
  uselocale(former_locale_);
  if (utf8_ != nullptr) freelocale(utf8_);
}

LineEditor& LineEditor::of(EditLine* editor) {
  void* self = nullptr;
  el_get(editor, EL_CLIENTDATA, &self);
  return *static_cast<LineEditor*>(self);
}

/// libedit resets the terminal as it ends, and in the background that would stop us before the recording is complete.
void LineEditor::let_go_in_background() {
  if (!in_background(STDIN_FILENO)) return;
  const media::Descriptor nothing(open("/dev/null", O_RDONLY | O_CLOEXEC));
  dup2(nothing.get(), fileno(input_.get()));
}

int LineEditor::read_character(wchar_t* character) {
  if (termios modes{}; tcgetattr(STDIN_FILENO, &modes) == 0) editing_modes_ = modes;
  std::mbstate_t state{};
  while (const std::optional<char> byte = keys_()) {
    const size_t length = std::mbrtowc(character, &*byte, 1, &state);
    if (length <= 1) return 1;
    const bool invalid = length == static_cast<size_t>(-1);
    if (invalid) state = {};
  }
  let_go_in_background();
  ended_ = true;
  return 0;
}

bool LineEditor::take_back_terminal() {
  termios now{};
  if (!editing_modes_ || tcgetattr(STDIN_FILENO, &now) != 0 || now.c_lflag == editing_modes_->c_lflag) return false;
  return tcsetattr(STDIN_FILENO, TCSADRAIN, &*editing_modes_) == 0;
}

unsigned char LineEditor::complete_word() {
  const LineInfo* line = el_line(editor_);
  const Completion completion = completer_(std::string(line->buffer, line->cursor));
  if (completion.replacement != completion.typed) {
    el_deletestr(editor_, count_characters(completion.typed));
    el_insertstr(editor_, completion.replacement.c_str());
    return CC_REFRESH;
  }
  if (completion.choices.empty()) return CC_ERROR;
  fmt::print(stderr, "\n\033[J{}\n", fmt::join(completion.choices, "  "));
  return CC_REDISPLAY;
}

void LineEditor::remember(const std::string& line) {
  if (line.find_first_not_of(' ') == std::string::npos) return;
  HistEvent event{};
  history(history_.get(), &event, H_ENTER, line.c_str());
  // A history that cannot be saved is no reason to disturb a show.
  std::error_code ignored;
  std::filesystem::create_directories(std::filesystem::path(history_path_).parent_path(), ignored);
  history(history_.get(), &event, H_SAVE, history_path_.c_str());
}

std::optional<std::string> LineEditor::read_line() {
  el_resize(editor_);
  int count = 0;
  const char* text = el_gets(editor_, &count);
  if (text == nullptr || ended_) return std::nullopt;
  std::string line(text);
  if (line.ends_with('\n')) line.pop_back();
  remember(line);
  return line;
}

LineEditor::Extent LineEditor::extent(int columns) const {
  const LineInfoW* line = el_wline(editor_);
  const auto row_of = [&](const wchar_t* place) {
    const int cells = std::max(wcswidth(line->buffer, place - line->buffer), static_cast<int>(place - line->buffer));
    return (static_cast<int>(prompt_text.size()) + cells) / columns;
  };
  return {row_of(line->cursor), row_of(line->lastchar) - row_of(line->cursor)};
}

void LineEditor::redraw() { el_set(editor_, EL_REFRESH); }

}  // namespace echoform::live
