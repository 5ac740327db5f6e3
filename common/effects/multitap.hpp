#pragma once

#include <vector>

#include "common/blocks/delay/tap.hpp"
#include "common/blocks/small_list.hpp"

namespace echoform {

/// H = b0 + sum(bk z^-Dk) / (1 - sum(ak z^-Dk)).
class MultiTap {
 public:
  static constexpr float max_delay_ms = 5000;
  static constexpr int tap_count = 8;
  /// What the feedbacks' magnitudes are scaled to when they sum to 1 or more.
  static constexpr float scaled_feedback = 0.99F;
  struct TapSettings {
    float delay_ms;
    float level;
    float feedback;
    float pan;
  };
  struct Settings {
    float direct;
    std::array<TapSettings, tap_count> taps;
  };

  /// What every tap's feedback is multiplied by, to keep the loop stable.
  [[nodiscard]] static float feedback_scale(const Settings& settings) noexcept;

  MultiTap(double rate, int channels);
  MultiTap(const MultiTap&) = delete;
  MultiTap& operator=(const MultiTap&) = delete;
  ~MultiTap() = default;
  void reset() noexcept;
  void configure(const Settings& settings, Change change) noexcept;
  void process(const Block& block) noexcept;
  [[nodiscard]] double longest_gap_s() const noexcept;

 private:
  struct Head {
    Tap tap;
    Ramp feedback;
    std::array<Ramp, max_channels> level;
    [[nodiscard]] bool silent() const noexcept {
      return feedback.rests_at(0) && level[0].rests_at(0) && level[1].rests_at(0);
    }
  };

  void limit_feedback(const Settings& settings, Change change) noexcept;
  void process_span(size_t channel, const float* in, float* out, int frames) noexcept;

  double rate_;
  std::vector<DelayLine> lines_;
  std::array<Head, tap_count> heads_;
  /// Those that are not silent, or were not when this span began.
  SmallList<Head*, tap_count> sounding_;
  Ramp direct_;
};

}  // namespace echoform
