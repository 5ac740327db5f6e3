#include "common/removers/dereverb/decay_meter.hpp"

#include <numeric>

namespace echoform {
namespace {

/// A decay is fitted from 5 dB under its peak, must reach 15 dB, and ends at 35 dB or on a rise of 3 dB.
constexpr float fit_from_db = 5;
constexpr float least_fall_db = 15;
constexpr float most_fall_db = 35;
constexpr float ending_rise_db = 3;
constexpr float least_fitted_frames = 3;
/// The median of fewer decays is too unsteady to show.
constexpr float least_decays = 10;
/// The histogram starts at this RT60, and has so many steps for each factor of e.
constexpr float shortest_rt60_s = 0.08F;
constexpr float steps_per_e = 20;

}  // namespace

void DecayMeter::Line::add(float value) noexcept {
  moment += count * value;
  sum += value;
  count += 1;
}

float DecayMeter::Line::slope() const noexcept {
  const float about_middle = moment - sum * (count - 1) / 2;
  // The squared distances of n frames from their middle add up to n (n^2 - 1) / 12.
  return 12 * about_middle / (count * (count * count - 1));
}

DecayMeter::DecayMeter(const Framing& framing, float memory) : framing_(framing), keep_(1 - 1 / memory) {}

void DecayMeter::reset() noexcept {
  bands_ = {};
  histogram_ = {};
  rt60_s_ = 0;
}

void DecayMeter::add(const float* powers) noexcept {
  for (size_t k = 0; k < bands_.size(); ++k) {
    const float* first = powers + framing_.bin_at(edges_hz[k]);
    const float* end = powers + framing_.bin_at(edges_hz[k + 1]);
    const float in_frame = std::accumulate(first, end, 0.0F);
    bands_[k].power = (bands_[k].power + in_frame) / 2;
    follow(bands_[k]);
  }
}

void DecayMeter::follow(Band& band) noexcept {
  const float level = 10 * std::log10(band.power + 1e-12F);
  const bool rises = level > band.peak_db || level > band.lowest_db + ending_rise_db;
  const bool is_over = level < band.peak_db - most_fall_db;
  if (rises || is_over) {
    const bool fell_enough = band.lowest_db < band.peak_db - least_fall_db;
    if (fell_enough && band.to_lowest.count >= least_fitted_frames) count(band.to_lowest);
    band = {.power = band.power, .peak_db = level, .lowest_db = level};
    return;
  }
  const float fall = band.peak_db - level;
  Line& line = band.so_far;
  if (line.count > 0 || fall > fit_from_db) line.add(fall);
  if (level < band.lowest_db) {
    band.lowest_db = level;
    band.to_lowest = line;
  }
}

void DecayMeter::count(const Line& line) noexcept {
  const float db_per_frame = line.slope();
  if (!(db_per_frame > 0)) return;
  const float rt60_s = 60 * static_cast<float>(framing_.hop_s()) / db_per_frame;
  const float step = steps_per_e * std::log(rt60_s / shortest_rt60_s);
  const auto index = static_cast<size_t>(std::clamp<float>(step, 0, histogram_steps - 1));
  for (float& weight : histogram_) weight *= keep_;
  histogram_[index] += 1;
  take_median();
}

void DecayMeter::take_median() noexcept {
  const float total = std::accumulate(histogram_.begin(), histogram_.end(), 0.0F);
  if (total < least_decays) return;
  float left = total / 2;
  size_t median = 0;
  for (; left > histogram_[median]; ++median) left -= histogram_[median];
  const float step = static_cast<float>(median) + left / histogram_[median];
  rt60_s_ = shortest_rt60_s * std::exp(step / steps_per_e);
}

}  // namespace echoform
