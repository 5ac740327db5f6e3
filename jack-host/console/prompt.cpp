#include "jack-host/console/prompt.hpp"

#include <fmt/format.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <utility>

namespace echoform::live {
namespace {

constexpr int attention_ms = 10;

/// The terminal's width, or 0 if standard error is no terminal that we may draw on.
int screen_columns() {
  winsize size{};
  if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) != 0 || in_background(STDERR_FILENO)) return 0;
  return size.ws_col > 0 ? size.ws_col : 80;
}

/// Replaces all from `rows` below the cursor with `text`, scrolling if need be, and leaves the cursor where it was.
void write_below(int rows, std::string_view text) {
  std::string make_room;
  for (int row = 0; row < rows; ++row) make_room += "\033D";
  const std::string codes = fmt::format("{0}\033[{1}A\0337\033[{1}B\r\033[J{2}\0338", make_room, rows, text);
  std::fputs(codes.c_str(), stderr);
}

}  // namespace

void Prompt::run(const Handlers& handlers) {
  const bool on_terminal = isatty(STDIN_FILENO) != 0 && isatty(STDERR_FILENO) != 0;
  while (handlers.attend()) {
    if (on_terminal && reading_ && !in_background(STDIN_FILENO)) {
      read_with_editor(handlers);
    } else {
      read_plainly(handlers);
    }
  }
}

bool Prompt::wait_for_input() const {
  pollfd input{reading_ && !in_background(STDIN_FILENO) ? STDIN_FILENO : -1, POLLIN, 0};
  return poll(&input, 1, attention_ms) > 0;
}

void Prompt::answer(const Handlers& handlers, const std::string& line) {
  const auto reply = handlers.answer(line);
  if (!reply) return;
  erase_status();
  std::fprintf(answers_, "%s\n", reply->c_str());
  std::fflush(answers_);
}

void Prompt::read_plainly(const Handlers& handlers) {
  if (!wait_for_input()) return;
  std::array<char, 4096> bytes{};
  const ssize_t count = read(STDIN_FILENO, bytes.data(), bytes.size());
  if (count < 0 && (errno == EINTR || errno == EAGAIN)) return;
  reading_ = count > 0;
  for (const auto& line : lines_.take({bytes.data(), reading_ ? static_cast<size_t>(count) : 0}))
    answer(handlers, line);
}

void Prompt::read_with_editor(const Handlers& handlers) {
  const auto keys = [this, &handlers]() -> std::optional<char> {
    try {
      return next_key(handlers);
    } catch (const std::exception&) {
      failure_ = std::current_exception();
      return std::nullopt;
    }
  };
  const auto completer = [&handlers](std::string_view line) {
    try {
      return handlers.complete(line);
    } catch (const std::exception&) {
      return Completion{};
    }
  };
  erase_status();
  if (!editor_) editor_.emplace(keys, completer);
  const std::optional<std::string> line = editor_->read_line();
  if (failure_) std::rethrow_exception(failure_);
  reading_ = line.has_value();
  if (line) {
    answer(handlers, *line);
  } else if (screen_columns() > 0) {
    std::fputs("\r\033[J", stderr);
  }
}

std::optional<char> Prompt::next_key(const Handlers& handlers) {
  editing_ = true;
  draw_status();
  std::optional<char> key;
  while (!key && handlers.attend()) {
    if (!in_background(STDIN_FILENO)) {
      if (editor_->take_back_terminal()) line_erased_ = true;
      if (std::exchange(line_erased_, false)) editor_->redraw();
    }
    if (!wait_for_input()) continue;
    char byte = 0;
    const ssize_t count = read(STDIN_FILENO, &byte, 1);
    if (count == 0 || (count < 0 && errno != EINTR && errno != EAGAIN)) break;
    if (count == 1) key = byte;
  }
  // The key may make the line grow into the status line's row.
  erase_status();
  editing_ = false;
  return key;
}

LineEditor::Extent Prompt::typed_rows() const {
  const int columns = screen_columns();
  return editing_ && !line_erased_ && columns > 0 ? editor_->extent(columns) : LineEditor::Extent{};
}

void Prompt::show_status(const std::string& status) {
  status_ = status;
  draw_status();
}

void Prompt::draw_status() {
  const int columns = screen_columns();
  if (columns == 0) return;
  write_below(typed_rows().below + 1, std::string_view(status_).substr(0, columns - 1));
  status_shown_ = true;
}

void Prompt::erase_status() {
  if (std::exchange(status_shown_, false) && screen_columns() > 0) write_below(typed_rows().below + 1, "");
}

void Prompt::clear() {
  erase_status();
  if (!editing_ || screen_columns() == 0) return;
  if (const int above = typed_rows().above; above > 0) std::fprintf(stderr, "\033[%dA", above);
  std::fputs("\r\033[J", stderr);
  line_erased_ = true;
}

}  // namespace echoform::live
