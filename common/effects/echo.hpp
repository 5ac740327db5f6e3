#pragma once

#include <vector>

#include "common/blocks/band_limiter.hpp"
#include "common/blocks/tap.hpp"
#include "common/blocks/tape_head.hpp"

namespace echoform {

/// A musician's delay, with a low and a high cut in its loop.
class EchoDelay {
 public:
  static constexpr float min_delay_ms = 5;
  static constexpr float max_delay_ms = 8000;
  struct Settings {
    float delay_ms;
    float feedback;
    /// 0 turns either off.
    float low_cut_hz, high_cut_hz;
    float duck;
    float dry, wet;
    bool ping_pong, freeze, tape;
    /// Bypassed, with the repeats left to ring out.
    bool ringing_out;
  };

  EchoDelay(double rate, int channels);
  void reset() noexcept;
  void configure(const Settings& settings, Change change) noexcept;
  void process(const Block& block) noexcept;
  [[nodiscard]] double longest_gap_s() const noexcept { return std::max(wanted_delay_, tape_.delay()) / rate_; }

 private:
  using Sources = std::array<const float*, max_channels>;
  template <class Lanes>
  int read(int frames, Sources& delayed) noexcept;
  template <class Lanes>
  void filter(const Sources& delayed, int frames) noexcept;
  void feed(const Block& block, const Sources& delayed) noexcept;
  void duck(const Block& block) noexcept;

  double rate_;
  std::vector<DelayLine> lines_;
  double wanted_delay_ = 0;
  bool uses_tape_ = false;
  Tap tap_;
  TapeHead tape_;
  MovingTap moving_tap_;
  Ramp high_pole_, low_pole_, send_, feedback_, frozen_, cross_, duck_, dry_, wet_;
  std::array<BandLimiter, max_channels> filters_{};
  Scratch high_poles_{}, low_poles_{};
  float envelope_ = 0, attack_, release_;
  std::array<Scratch, max_channels> read_{}, filtered_{};
};

}  // namespace echoform
