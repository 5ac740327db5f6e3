#pragma once

#include "common/blocks/random.hpp"
#include "common/removers/dehowl/timing.hpp"

namespace echoform::dehowl {

/// A faint noise in the shape of the sound, which hides it. Nothing but a loop can bring it back to the microphone.
class Probe {
 public:
  explicit Probe(const Timing& timing);
  void reset() noexcept;

  /// Makes the coming hop from the powers of the sound's last frame, times `scale`.
  void make(const Buffer& sound, float scale) noexcept;
  [[nodiscard]] const float* hop() const noexcept { return sums_.data(); }

 private:
  Timing timing_;
  cancel::FilterBank bank_;
  Frame frame_;
  Buffer sums_;
  Random random_;
};

}  // namespace echoform::dehowl
