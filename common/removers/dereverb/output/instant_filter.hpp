#pragma once

#include <vector>

#include "common/blocks/mixing/ramp.hpp"
#include "common/removers/dereverb/output/removal.hpp"

namespace echoform {

/// Turns noise down with no latency: the last frame's gains become a short minimum-phase filter. Those gains are
/// 20 ms old, so the filter is gentler than they are, and lets a word's start through.
class InstantFilter {
 public:
  InstantFilter(const Framing& framing, int channels);

  void reset() noexcept;
  /// Call after each frame. The coming hop fades from the last filter to the new one. At `noise` 0 it costs nothing.
  void design(const Estimate& estimate, float noise) noexcept;
  /// Filters a piece of one channel in place. It starts `phase` samples into the hop.
  void apply(int channel, float* samples, int phase, int frames) noexcept;
  /// By bin, as last designed.
  [[nodiscard]] const Buffer& log_gains() const noexcept { return log_gains_; }

 private:
  /// Only what the filter adds to its input is kept, so that an idle filter changes no bit.
  struct Taps {
    Buffer added;
    bool idle = true;
  };

  void make_minimum_phase(Buffer& taps) noexcept;

  Framing framing_;
  int length_;
  RealFft fft_;
  Cells held_{};
  Buffer log_gains_, samples_;
  Spectrum spectrum_;
  /// The one that fades out, and the one that fades in.
  std::array<Taps, 2> taps_;
  std::vector<DelayLine> lines_;
};

}  // namespace echoform
