#pragma once

#include <vector>

#include "common/blocks/delay/moving_tap.hpp"
#include "common/blocks/delay/wander.hpp"
#include "common/blocks/mixing/ramp.hpp"

namespace echoform {

/// Copies of the input whose delays wander at random between 10 and 25 ms.
class Chorus {
 public:
  static constexpr int max_voices = 6;
  static constexpr float min_delay_ms = 10;
  static constexpr float max_delay_ms = 25;
  /// Where each voice sits at no depth, and its pace. Both are uneven, so that the voices form no regular comb.
  static constexpr std::array<float, max_voices> home_ms{16.3F, 23.4F, 11.1F, 19.7F, 13.4F, 21.9F};
  static constexpr std::array<double, max_voices> pace{1, 0.83, 1.19, 0.91, 1.09, 0.76};
  struct Settings {
    int voices;
    float rate_hz;
    float depth;
    float spread;
    float mix;
  };

  Chorus(double rate, int channels);
  void reset() noexcept;
  void configure(const Settings& settings, Change change) noexcept;
  void process(const Block& block) noexcept;
  [[nodiscard]] static double longest_gap_s() noexcept { return max_delay_ms / 1000; }

 private:
  struct Voice {
    Wander wander;
    Wander::Curve curve;
    std::array<Ramp, max_channels> gains;
  };

  template <class Lanes>
  void add_voice(size_t index, const Block& block) noexcept;

  double rate_;
  std::vector<DelayLine> lines_;
  std::array<Voice, max_voices> voices_{};
  double points_per_frame_ = 0;
  int grid_phase_ = 0;
  Ramp depth_, dry_;
  MovingTap tap_;
  Scratch path_{}, delayed_{};
};

}  // namespace echoform
