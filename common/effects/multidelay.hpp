#pragma once

#include <vector>

#include "common/blocks/delay/tap.hpp"

namespace echoform {

/// H = b0 + b1 A1 + b2 A1 A2, where Ai = z^-Di / (1 - ai z^-Di).
class MultiDelay {
 public:
  static constexpr float max_delay_ms = 5000;
  struct StageSettings {
    float delay_ms;
    float feedback;
    float level;
  };
  struct Settings {
    float direct;
    std::array<StageSettings, 2> stages;
  };

  MultiDelay(double rate, int channels);
  void reset() noexcept;
  void configure(const Settings& settings, Change change) noexcept;
  void process(const Block& block) noexcept;
  [[nodiscard]] double longest_gap_s() const noexcept {
    return (stages_[0].tap.delay() + stages_[1].tap.delay()) / rate_;
  }

 private:
  struct Stage {
    Stage(double rate, int channels);
    std::vector<DelayLine> lines;
    Tap tap;
    Ramp feedback, level;
  };

  double rate_;
  std::array<Stage, 2> stages_;
  Ramp direct_;
};

}  // namespace echoform
