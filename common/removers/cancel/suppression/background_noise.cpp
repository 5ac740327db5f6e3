#include "common/removers/cancel/suppression/background_noise.hpp"

#include <algorithm>

#include "common/blocks/vector/simd.hpp"

namespace echoform::cancel {
namespace {

constexpr double noise_smoothing_s = 0.08;
/// Longer than a voice stays in one bin.
constexpr double noise_window_s = 1;
/// The mean of smoothed noise over its least value: in a full window, and in the shorter one at the start.
constexpr float minimum_bias = 2.5F;
constexpr float settling_bias = 2;
/// A hum has no dips, so the noise is also held to a little over its mean of this time.
constexpr double noise_mean_s = 0.5;
constexpr float mean_margin = 1.25F;
/// An echo that is there from the start has been found by this time.
constexpr double settling_s = 0.3;
/// The echo counts as this many times its mean power, which forgets in this time and rises at once to a share of a
/// peak.
constexpr float residual_margin = 4;
constexpr double residual_memory_s = 0.5;
constexpr float residual_peak_share = 0.3F;
/// How fast the noise rises to what the echo cannot explain, and how fast it creeps up in a gap of the echo.
constexpr double noise_rise_s = 0.1;
constexpr double noise_creep_s = 2;
/// How much of the noise that the echo could explain is taken for noise all the same. At 1, the estimate of the echo
/// would leave all steady echo to it; at 0, it would take in all noise that starts during music.
constexpr float benefit_of_doubt = 0.3F;
constexpr float unknown_power = 1e30F;

}  // namespace

BackgroundNoise::BackgroundNoise(const Grid& grid) : grid_(grid) {
  for (Buffer* row :
       {&smooth_, &mean_, &least_, &least_before_, &smooth_residual_, &recent_residual_, &noise_, &likely_})
    row->resize(grid.row_size);
}

void BackgroundNoise::reset() noexcept {
  for (Buffer* row : {&smooth_, &mean_, &smooth_residual_, &recent_residual_, &noise_, &likely_})
    std::ranges::fill(*row, 0.0F);
  for (Buffer* row : {&least_, &least_before_}) std::ranges::fill(*row, unknown_power);
  frames_ = window_frames_ = 0;
}

void BackgroundNoise::settle(const Buffer& heard) noexcept {
  ++frames_;
  const float smoothing = std::max(grid_.smoothing(noise_smoothing_s), 1 / static_cast<float>(frames_));
  // The mean of fewer frames scatters too much for its least value to say anything.
  if (frames_ <= Grid::hops_a_frame) std::ranges::fill(least_, unknown_power);
  simd::vectorised(grid_.row_size, [&](int bin) {
    smooth_[bin] += smoothing * (heard[bin] - smooth_[bin]);
    least_[bin] = std::min(least_[bin], smooth_[bin]);
    mean_[bin] += (heard[bin] - mean_[bin]) / static_cast<float>(frames_);
    noise_[bin] = likely_[bin] = std::min(settling_bias * least_[bin], mean_margin * mean_[bin]);
  });
}

void BackgroundNoise::update(const Buffer& heard, const Buffer& residual) noexcept {
  simd::vectorised(grid_.row_size, [&, forgetting = grid_.smoothing(residual_memory_s)](int bin) {
    const float mean = recent_residual_[bin] + forgetting * (residual[bin] - recent_residual_[bin]);
    recent_residual_[bin] = std::max(mean, residual_peak_share * residual[bin]);
  });
  if (frames_ < grid_.hops_in(settling_s)) return settle(heard);
  if (++window_frames_ == grid_.hops_in(noise_window_s)) {
    window_frames_ = 0;
    least_.swap(least_before_);
    std::ranges::fill(least_, unknown_power);
  }
  const float smoothing = grid_.smoothing(noise_smoothing_s);
  const float averaging = grid_.smoothing(noise_mean_s);
  const float rise = grid_.smoothing(noise_rise_s);
  const float creep = 1 + grid_.smoothing(noise_creep_s);
  simd::vectorised(grid_.row_size, [&](int bin) {
    smooth_[bin] += smoothing * (heard[bin] - smooth_[bin]);
    least_[bin] = std::min(least_[bin], smooth_[bin]);
    mean_[bin] += averaging * (heard[bin] - mean_[bin]);
    const float least = std::min(least_[bin], least_before_[bin]);
    const float ceiling = std::min(minimum_bias * least, mean_margin * mean_[bin]);
    smooth_residual_[bin] += smoothing * (residual[bin] - smooth_residual_[bin]);
    const float growth = residual_margin * minimum_bias * smooth_residual_[bin] < ceiling ? creep : 1;
    const float unexplained = std::max(0.0F, ceiling - residual_margin * recent_residual_[bin] - noise_[bin]);
    noise_[bin] = std::min(ceiling, growth * noise_[bin] + rise * unexplained);
    likely_[bin] = std::max(noise_[bin], benefit_of_doubt * ceiling);
  });
}

}  // namespace echoform::cancel
