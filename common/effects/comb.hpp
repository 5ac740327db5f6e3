#pragma once

#include <vector>

#include "common/blocks/delay/tap.hpp"

namespace echoform {

/// H = c (1 + f z^-M) / (1 - g z^-M).
class Comb {
 public:
  static constexpr float max_delay_ms = 5000;
  enum class Norm { off, loudness, peak };
  struct Settings {
    float delay_ms;
    float feedforward;
    float feedback;
    Norm norm;
    bool fractional;
  };

  /// The factor c.
  [[nodiscard]] static double scale(const Settings& settings) noexcept;

  Comb(double rate, int channels);
  void reset() noexcept;
  void configure(const Settings& settings, Change change) noexcept;
  void process(const Block& block) noexcept;
  /// `process` in one pass over a host's own buffers. False, having done nothing, unless all is mono and at rest.
  bool process_raw(const Block& block) noexcept {
    const int frames = block.frames;
    if (frames > resting_delay_ || lines_.size() > 1) return false;
    simd::dispatch([frames, in = block.in[0], out = block.out[0], delayed = lines_[0].past(resting_delay_),
                    loop = lines_[0].head(), c = scale_.target(), f = feedforward_.target(),
                    g = feedback_.target()]<class Lanes>(Lanes) {
      simd::for_each(frames, [=](int i) { step<Lanes>(sanitised(in[i]), delayed[i], loop[i], out[i], c, f, g); });
    });
    lines_[0].advance(frames);
    return true;
  }
  [[nodiscard]] double longest_gap_s() const noexcept { return delay_s_; }

 private:
  /// c scales the input, not the output: turning the feedback down must not release a loud loop.
  template <class Lanes>
  static void step(float in, float delayed, float& loop, float& out, float c, float f, float g) noexcept {
    const float fed = Lanes::multiply_add(c, in, g * delayed);
    loop = fed;
    out = Lanes::multiply_add(f, delayed, fed);
  }

  double rate_, delay_s_ = 0;
  /// The delay while it is whole and nothing glides, or 0.
  int resting_delay_ = 0;
  std::vector<DelayLine> lines_;
  Tap tap_;
  Ramp scale_, feedforward_, feedback_;
};

}  // namespace echoform
