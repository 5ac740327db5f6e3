#pragma once

#include "common/echo/echo_window.hpp"

namespace echoform {

/// What cancelling an echo saves over some frames.
struct Evidence {
  double saving = 0;
  double squares = 0;
  double magnitudes = 0;
  int frames = 0;

  void add(double frame_saving) noexcept {
    saving += frame_saving;
    squares += frame_saving * frame_saving;
    magnitudes += std::abs(frame_saving);
    frames += frame_saving != 0 ? 1 : 0;
  }
  /// The saving in standard deviations, if frames were better or worse by chance alone.
  [[nodiscard]] double significance() const noexcept { return saving / std::sqrt(squares + 1e-9); }
  /// From 0 when frames improve by chance, to 1 when all do.
  [[nodiscard]] float confidence() const noexcept { return saving > 0 ? static_cast<float>(saving / magnitudes) : 0; }
};

/// Two sets of costs, compared on the frames that can show an echo of `delay`.
struct Comparison {
  const EchoWindow& window;
  const EchoWindow::Costs& without;
  const EchoWindow::Costs& with;
  double delay;

  [[nodiscard]] double saving_at(int frame) const noexcept {
    return window.tells(frame, delay) ? without[frame] - with[frame] : 0;
  }
  [[nodiscard]] Evidence over(FrameRange range) const noexcept;
  /// The run of frames with the largest saving, by Kadane's scan.
  [[nodiscard]] FrameRange best_run() const noexcept;
  /// Where the echo is: the whole window, less a start or an end in which cancelling it clearly does harm.
  [[nodiscard]] FrameRange extent() const noexcept;
};

}  // namespace echoform
