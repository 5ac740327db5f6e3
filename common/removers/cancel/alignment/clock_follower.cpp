#include "common/removers/cancel/alignment/clock_follower.hpp"

#include <algorithm>
#include <numbers>

#include "common/blocks/vector/simd.hpp"

namespace echoform::cancel {
namespace {

constexpr double timing_hz = 8000;
constexpr double fastest_drift = 1000e-6;
/// Standard deviations: at the start, and at most.
constexpr double first_offset_s = 20e-6;
constexpr double first_drift = 100e-6;
constexpr double vaguest_offset_s = 100e-6;
/// Standard deviations of each frame's step: always, and besides if the whole path changed in that frame.
constexpr double offset_wander_s = 3e-8;
constexpr double drift_wander = 1e-7;
constexpr double offset_jolt_s = 3e-5;
constexpr double drift_jolt = 1e-4;

double squared(double value) { return value * value; }

}  // namespace

ClockFollower::ClockFollower(const Grid& grid) : grid_(grid), bins_(grid.bins_under(timing_hz)) {}

void ClockFollower::reset() noexcept {
  speed_ = 0;
  restart();
}

void ClockFollower::restart() noexcept {
  offset_s_ = covariance_ = 0;
  offset_variance_ = squared(first_offset_s);
  speed_variance_ = squared(first_drift * grid_.hop_s());
}

void ClockFollower::update(const Frames& echo, const Frames& error, const Buffer& weights, float change) noexcept {
  const double radians_per_s = 2 * std::numbers::pi * grid_.hz_of(1);
  double lateness = 0;
  double information = 0;
  for (size_t k = 0; k < echo.size(); ++k) {
    lateness -=
        radians_per_s * simd::vectorised_sum(bins_, [&](int bin) {
          return static_cast<float>(bin) * weights[bin] * times(error[k].at(bin), std::conj(echo[k].at(bin))).imag();
        });
    information += squared(radians_per_s) * simd::vectorised_sum(bins_, [&](int bin) {
                     return static_cast<float>(bin * bin) * weights[bin] * power(echo[k].at(bin));
                   });
  }
  const double trust = independent_share / (1 + independent_share * information * offset_variance_);
  offset_s_ += offset_variance_ * trust * lateness;
  speed_ += covariance_ * trust * lateness;
  speed_ = std::clamp(speed_, -fastest_drift * grid_.hop_s(), fastest_drift * grid_.hop_s());
  speed_variance_ -= squared(covariance_) * trust * information;
  covariance_ -= covariance_ * offset_variance_ * trust * information;
  offset_variance_ -= squared(offset_variance_) * trust * information;

  coast(1);
  if (offset_variance_ > squared(vaguest_offset_s)) return;
  offset_variance_ += squared(offset_wander_s) + change * squared(offset_jolt_s);
  speed_variance_ += squared(grid_.hop_s()) * (squared(drift_wander) + change * squared(drift_jolt));
}

void ClockFollower::coast(double frames) noexcept {
  offset_s_ += frames * speed_;
  if (offset_variance_ > squared(vaguest_offset_s)) return;
  offset_variance_ += frames * (2 * covariance_ + frames * speed_variance_);
  covariance_ += frames * speed_variance_;
}

}  // namespace echoform::cancel
