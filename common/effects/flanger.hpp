#pragma once

#include <vector>

#include "common/blocks/delay/moving_tap.hpp"
#include "common/blocks/mixing/ramp.hpp"

namespace echoform {

/// A comb whose delay is swept by a sine. With d(n) = w(n - M(n)): w = x + g d, and y = (1 - mix) x + mix d.
class Flanger {
 public:
  static constexpr float max_delay_ms = 15;
  struct Settings {
    float rate_hz;
    /// The share of the room above `delay_ms` that is swept.
    float depth;
    float delay_ms;
    float feedback;
    float mix;
    float stereo_turns;
  };

  Flanger(double rate, int channels);
  void reset() noexcept;
  void configure(const Settings& settings, Change change) noexcept;
  void process(const Block& block) noexcept;
  [[nodiscard]] static double longest_gap_s() noexcept { return max_delay_ms / 1000; }

 private:
  void anchor() noexcept;
  void sweep(size_t channel, int frames) noexcept;
  template <class Lanes>
  void recirculate(DelayLine& line, const float* in, int frames) noexcept;

  double rate_;
  std::vector<DelayLine> lines_;
  /// The sweep was at `turns_` just `age_` frames ago.
  double turns_ = 0, turns_per_frame_ = 0;
  int age_ = 0, grid_phase_ = 0;
  Ramp shortest_, swing_, stereo_turns_, feedback_, mix_;
  Scratch sweep_{};
  MovingTap tap_;
  /// A vector may start at any frame.
  alignas(64) std::array<float, max_frames + simd::max_lanes> fresh_{}, feedbacks_{}, delayed_{};
};

}  // namespace echoform
