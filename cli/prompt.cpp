#include "cli/prompt.hpp"

#include <poll.h>
#include <sys/ioctl.h>

#include <array>

namespace echoform::cli {
namespace {

bool in_background(int terminal) { return isatty(terminal) != 0 && tcgetpgrp(terminal) != getpgrp(); }

}  // namespace

void Prompt::serve(const host::Answerer& answer) {
  pollfd input{reading_ && !in_background(STDIN_FILENO) ? STDIN_FILENO : -1, POLLIN, 0};
  if (poll(&input, 1, 10) <= 0) return;
  std::array<char, 4096> bytes{};
  const ssize_t count = read(STDIN_FILENO, bytes.data(), bytes.size());
  if (count < 0 && (errno == EINTR || errno == EAGAIN)) return;
  reading_ = count > 0;
  if (reading_ && isatty(STDIN_FILENO) != 0 && !shown_.empty()) {
    // What was typed stays on the screen, and the status line above it goes.
    std::fputs("\033[2A\033[M\033[B", stderr);
    shown_.clear();
  }
  clear();
  for (const auto& line : lines_.take({bytes.data(), reading_ ? static_cast<size_t>(count) : 0})) {
    if (const auto reply = answer(line)) std::fprintf(answers_, "%s\n", reply->c_str());
    std::fflush(answers_);
  }
}

void Prompt::show_status(const std::string& status) {
  winsize size{};
  if (status == shown_ || ioctl(STDERR_FILENO, TIOCGWINSZ, &size) != 0 || in_background(STDERR_FILENO)) return;
  if (shown_.empty()) std::fputs(reading_ && isatty(STDIN_FILENO) != 0 ? "\n> " : "\n", stderr);
  shown_ = status;
  std::fprintf(stderr, "\0337\033[A\r%s\033[K\0338",
               status.substr(0, size.ws_col > 0 ? size.ws_col - 1 : status.size()).c_str());
}

void Prompt::clear() {
  if (!shown_.empty()) std::fputs("\033[A\r\033[J", stderr);
  shown_.clear();
}

}  // namespace echoform::cli
