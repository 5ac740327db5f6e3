#include "common/removers/cancel/learned/suppressor.hpp"

#include <numbers>

#include "common/blocks/vector/fast_log.hpp"

namespace echoform::cancel {
namespace {

/// Keeps the comfort noise from pulsing with the far voice.
constexpr double noise_smoothing_s = 0.2;
/// The floor of a hum, which has no dips, lies over the hum.
constexpr float sure_share = 0.75F;
constexpr float faintest_gain = 1e-5F;
constexpr int phase_starts = 4096;

}  // namespace

Suppressor::Suppressor(const Grid& grid, float noise_loss)
    : grid_(grid),
      noise_loss_(noise_loss),
      noise_pace_(grid.smoothing(noise_smoothing_s)),
      gain_(grid.row_size),
      fill_(grid.row_size),
      sure_noise_(grid.row_size),
      phases_(grid.row_size + phase_starts) {
  for (int i = 0; i < grid.row_size + phase_starts; ++i)
    phases_.set(i, Complex(std::polar(1.0, 2 * std::numbers::pi * random_.uniform())));
}

void Suppressor::reset() noexcept {
  network_.reset();
  noise_pace_.reset();
  mean_noise_ = {};
  std::ranges::fill(sure_noise_, 0.0F);
  random_ = Random(1);
}

void Suppressor::hear_between_echoes(const Buffer& noise_floor, const Buffer& echo) noexcept {
  simd::vectorised(grid_.row_size, [&, pace = grid_.smoothing(noise_smoothing_s)](int bin) {
    sure_noise_[bin] += echo[bin] < noise_floor[bin] ? pace * (sure_share * noise_floor[bin] - sure_noise_[bin]) : 0;
  });
}

void Suppressor::update(const Features& features, const Buffer& noise_floor, float strength) noexcept {
  network_.estimate(features, estimate_);
  Cells gains;
  simd::vectorised(cell_count, [&, strength, pace = noise_pace_.next()](int k) {
    gains[k] = std::min(fast_exp(strength * fast_log(estimate_.gain[k] + faintest_gain)), 1.0F);
    mean_noise_[k] += pace * (estimate_.noise[k] - mean_noise_[k]);
  });
  spread_over_bins(gains, gain_);
  spread_over_bins(mean_noise_, fill_);
  simd::vectorised(grid_.row_size, [&](int bin) {
    const float noise = std::max(fill_[bin] * noise_floor[bin], std::min(sure_noise_[bin], noise_floor[bin]));
    fill_[bin] = noise_loss_ * (1 - gain_[bin] * gain_[bin]) * noise;
  });
  phase_start_ = static_cast<int>(random_.bits() % phase_starts);
}

void Suppressor::apply(Frame& error, float share) const noexcept {
  simd::vectorised(grid_.row_size, [&](int bin) {
    error.set(bin, gain_[bin] * error.at(bin) + std::sqrt(share * fill_[bin]) * phases_.at(phase_start_ + bin));
  });
}

}  // namespace echoform::cancel
