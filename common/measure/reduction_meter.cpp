#include "common/measure/reduction_meter.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace echoform {

ReductionMeter::ReductionMeter(int bins, double bin_hz, double hop_s) {
  constexpr double lowest_middle_hz = 125;
  constexpr double slow_enough_to_read_s = 0.25;
  smoothing_ = static_cast<float>(-std::expm1(-hop_s / slow_enough_to_read_s));
  for (int band = 1; band < bands; ++band) {
    const double hz = std::ldexp(lowest_middle_hz / std::numbers::sqrt2, band);
    edges_[band] = std::min(bins, static_cast<int>(std::ceil(hz / bin_hz)));
  }
  edges_[bands] = bins;
}

void ReductionMeter::reset() noexcept {
  levels_ = {};
  decibels_ = {};
}

void ReductionMeter::follow(const std::array<Powers, bands>& powers) noexcept {
  constexpr float silent_power = 1e-12F;
  Powers& all = levels_[bands] = {};
  for (int band = 0; band < bands; ++band) {
    Powers& level = levels_[band];
    level.before += smoothing_ * (powers[band].before - level.before);
    level.after += smoothing_ * (powers[band].after - level.after);
    all.before += level.before;
    all.after += level.after;
  }
  std::ranges::transform(levels_, decibels_.begin(), [](const Powers& level) {
    return std::clamp(10 * std::log10((level.before + silent_power) / (level.after + silent_power)), 0.0F, most_db);
  });
}

}  // namespace echoform
