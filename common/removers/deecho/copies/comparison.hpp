#pragma once

#include "common/removers/deecho/copies/copy_window.hpp"

namespace echoform {

/// Two sets of costs, compared on the frames that can show an echo of `delay`.
struct Comparison {
  const CopyWindow& window;
  const CopyWindow::Costs& without;
  const CopyWindow::Costs& with;
  double delay;

  [[nodiscard]] double saving_at(int frame) const noexcept {
    return window.can_show_echo(frame, delay) ? without[frame] - with[frame] : 0;
  }
  [[nodiscard]] Evidence over(FrameRange range) const noexcept;
  [[nodiscard]] Evidence overall() const noexcept { return over(window.whole()); }
  /// The run of frames with the largest saving, by Kadane's scan.
  [[nodiscard]] FrameRange best_run() const noexcept;
  /// Where the echo is: the whole window, less a start or an end in which cancelling it clearly does harm.
  [[nodiscard]] FrameRange extent() const noexcept;
};

}  // namespace echoform
