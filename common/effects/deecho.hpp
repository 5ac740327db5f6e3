#pragma once

#include <vector>

#include "common/effects/comb.hpp"

namespace echoform {

/// y(n) = x(n) - a y(n - D).
class DeEcho {
 public:
  struct Settings {
    float delay_ms;
    float strength;
    float amount;
  };

  DeEcho(double rate, int channels) : channels_(channels), inverse_(rate, channels), amount_(rate) {}
  void reset() noexcept { inverse_.reset(); }
  void configure(const Settings& settings, Change change) noexcept;
  void process(const Block& block) noexcept;
  [[nodiscard]] double longest_gap_s() const noexcept { return inverse_.longest_gap_s(); }

 private:
  int channels_;
  Comb inverse_;
  Ramp amount_;
};

}  // namespace echoform
