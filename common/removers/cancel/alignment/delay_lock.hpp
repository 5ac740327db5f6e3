#pragma once

#include "common/removers/cancel/alignment/delay_finder.hpp"

namespace echoform::cancel {

/// Decides whether there is an echo at all, and when the path filter must start over. Until there is one, as on
/// headphones, the microphone is left alone.
class DelayLock {
 public:
  /// How the path filter is doing.
  struct Progress {
    double delay;
    /// The error's power over the microphone's.
    float left;
    /// As `ChangeMeter::lag`.
    float lag;
  };
  enum class Verdict { carry_on, new_delay, new_gain };

  explicit DelayLock(const Grid& grid) : grid_(grid), finder_(grid) {}
  void reset() noexcept;
  void rewind() noexcept { finder_.reset(); }
  Verdict update(const Frame& microphone, const Frame& reference, const Progress& progress) noexcept;

  [[nodiscard]] bool locked() const noexcept { return locked_; }
  /// Whether the reference is a microphone that hears the near voice too. That voice is then no echo, however well the
  /// reference predicts it.
  [[nodiscard]] bool mutual() const noexcept { return mutual_frames_ > 0; }
  [[nodiscard]] const DelayFinder::Peak& best() const noexcept { return finder_.best(); }
  [[nodiscard]] const DelayFinder::Peak& leading() const noexcept { return finder_.leading(); }
  /// The delay in samples, and a guess at the path's power gain, at the last verdict.
  [[nodiscard]] int delay() const noexcept { return delay_; }
  [[nodiscard]] float gain() const noexcept { return gain_; }
  [[nodiscard]] int bins() const noexcept { return finder_.bins(); }

 private:
  [[nodiscard]] float likely_gain() const noexcept;
  void guess_gain() noexcept;
  Verdict review(bool echo_heard, const Progress& progress) noexcept;

  Grid grid_;
  DelayFinder finder_;
  bool locked_ = false;
  int delay_ = 0;
  float gain_ = 0;
  /// For how many more frames the gain is a young guess, and how many may pass with no sign of the echo.
  int young_frames_ = 0, patience_ = 0;
  int lost_frames_ = 0, mutual_frames_ = 0;
};

}  // namespace echoform::cancel
