#pragma once

#include <array>

#include "common/blocks/delay/tap.hpp"

namespace echoform::tape {

/// Blurs a repeat in time and keeps its spectrum: four Schroeder all-passes in a row.
class Smear {
 public:
  /// `side` picks the all-passes' lengths, so that left and right blur differently.
  Smear(double rate, int side);
  void reset() noexcept;
  /// `amount` is from 0, which is off, to 1. A short `echo_delay`, in frames, leaves room for less.
  void set(float amount, int echo_delay, Change change) noexcept;
  [[nodiscard]] bool off() const noexcept { return share_.rests_at(0); }
  /// By how many frames it delays the centre of a sound, as last set.
  [[nodiscard]] int latency() const noexcept { return latency_; }
  /// The output, until the next call.
  const float* process(const float* in, int frames) noexcept;

 private:
  struct AllPass {
    double share_of_blur = 0;
    DelayLine line;
    Tap tap;
  };

  static void pass_through(AllPass& stage, float* samples, int frames) noexcept;

  double rate_;
  std::array<AllPass, 4> stages_;
  int latency_ = 0;
  Ramp share_;
  Scratch out_{};
};

}  // namespace echoform::tape
