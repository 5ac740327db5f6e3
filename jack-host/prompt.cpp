#include "jack-host/prompt.hpp"

#include <poll.h>
#include <sys/ioctl.h>

#include <array>
#include <utility>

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
  clear();
  for (const auto& line : lines_.take({bytes.data(), reading_ ? static_cast<size_t>(count) : 0})) {
    if (const auto reply = answer(line)) std::fprintf(answers_, "%s\n", reply->c_str());
    std::fflush(answers_);
  }
}

void Prompt::show_status(const std::string& status) {
  winsize size{};
  if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) != 0 || in_background(STDERR_FILENO)) return;
  if (!std::exchange(shown_, true) && reading_ && isatty(STDIN_FILENO) != 0) std::fputs("> ", stderr);
  // Erases what follows the cursor, makes sure of a row below it, writes there and returns. Typing is left alone.
  std::fprintf(stderr, "\033[J\033D\033[A\0337\033[B\r%s\0338",
               status.substr(0, size.ws_col > 0 ? size.ws_col - 1 : status.size()).c_str());
}

void Prompt::clear() {
  if (std::exchange(shown_, false)) std::fputs("\r\033[J", stderr);
}

}  // namespace echoform::cli
