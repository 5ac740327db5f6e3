#include "common/cancel/reduction_meter.hpp"

#include <algorithm>
#include <numbers>

#include "common/blocks/simd.hpp"

namespace echoform::cancel {
namespace {

constexpr double lowest_centre_hz = 125;
/// Slow enough to read.
constexpr double meter_s = 0.25;

}  // namespace

ReductionMeter::ReductionMeter(const Grid& grid) : smoothing_(grid.smoothing(meter_s)) {
  for (int band = 1; band < bands; ++band) {
    const double hz = std::ldexp(lowest_centre_hz / std::numbers::sqrt2, band);
    edges_[band] = std::min(grid.size / 2, static_cast<int>(std::ceil(hz / grid.hz_of(1))));
  }
  edges_[bands] = grid.size / 2;
}

void ReductionMeter::reset() noexcept {
  levels_ = {};
  decibels_ = {};
}

void ReductionMeter::update(const Frames& before, const Frames& after) noexcept {
  Level& all = levels_[bands] = {};
  for (int band = 0; band < bands; ++band) {
    const auto power_of = [first = edges_[band], end = edges_[band + 1]](const Frames& frames) {
      float sum = 0;
      for (const Frame& frame : frames)
        sum += simd::vectorised_sum(end - first, [&](int i) { return power(frame.at(first + i)); });
      return sum;
    };
    Level& level = levels_[band];
    level.before += smoothing_ * (power_of(before) - level.before);
    level.after += smoothing_ * (power_of(after) - level.after);
    all.before += level.before;
    all.after += level.after;
  }
  std::ranges::transform(levels_, decibels_.begin(), [](const Level& level) {
    return std::clamp(10 * std::log10((level.before + least_power) / (level.after + least_power)), 0.0F, most_db);
  });
}

}  // namespace echoform::cancel
