#pragma once

#include "common/room/framing.hpp"

namespace echoform {

/// Decides how far to act: not on sound with no room in it, and not on held notes, which predict themselves.
class Restraint {
 public:
  explicit Restraint(const Framing& framing);

  void reset() noexcept;
  /// Powers by bin: of the input, of the input less its predicted tail, and under which nothing counts.
  void add(const float* input, const float* residual, const float* floors, bool sounding) noexcept;

  /// From 0 to 1.
  [[nodiscard]] float room() const noexcept { return room_; }
  [[nodiscard]] float held() const noexcept { return held_; }

 private:
  static constexpr int glance_frames = 10;

  Framing framing_;
  int first_bin_, bins_;
  FrameRing smoothed_;
  float saving_ = 0, steady_share_ = 0, energy_ = 0;
  float room_ = 0, held_ = 0;
};

}  // namespace echoform
