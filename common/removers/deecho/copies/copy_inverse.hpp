#pragma once

#include <cstdint>

#include "common/blocks/delay/delay_line.hpp"
#include "common/blocks/mixing/ramp.hpp"
#include "common/removers/deecho/copies/copy.hpp"

namespace echoform {

/// Takes a set of copies out of a stream.
class CopyInverse {
 public:
  /// `memory` is how much source it keeps: at least the longest delay and a `Copy::length`.
  CopyInverse(double rate, int memory);

  /// Clears the signal and the copies.
  void reset() noexcept;
  /// The next frame will have this position.
  void start(const CopySet& copies, int64_t position) noexcept;
  void run(const float* in, float* out, int frames) noexcept;

  [[nodiscard]] const CopySet& copies() const noexcept { return copies_; }
  [[nodiscard]] DelayLine& source() noexcept { return source_; }
  /// The Slicer's cost of one frame.
  [[nodiscard]] double cost() const noexcept { return copies_.cost() + 0.3; }
  /// Where it last found its input muted, and stopped ringing.
  [[nodiscard]] int64_t muted_at() const noexcept { return muted_at_; }

 private:
  void run_independent(const float* in, float* out, int frames) noexcept;
  void watch_for_mute() noexcept;

  CopySet copies_;
  DelayLine source_;
  /// Of the echo that is subtracted: 1, except while a mute empties the loop.
  Ramp share_;
  int64_t position_ = 0, muted_at_ = 0;
  /// The frames since the last multiple of `max_frames`.
  Scratch recent_input_{};
  float energy_decay_;
  float input_energy_ = 0, source_energy_ = 0;
};

}  // namespace echoform
