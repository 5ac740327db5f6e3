#pragma once

#include <vector>

#include "common/blocks/tap.hpp"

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

  Comb(double rate, int channels);
  void reset() noexcept;
  void configure(const Settings& settings, Change change) noexcept;
  void process(const Block& block) noexcept;
  [[nodiscard]] double longest_gap_s() const noexcept { return tap_.delay() / rate_; }

 private:
  double rate_;
  std::vector<DelayLine> lines_;
  Tap tap_;
  Ramp scale_, feedforward_, feedback_;
};

}  // namespace echoform
