#include "common/room/decay_meter.hpp"

#include <numeric>

namespace echoform {
namespace {

/// A decay is fitted from 5 dB under its peak, must reach 15 dB, and ends at 35 dB or on a rise of 3 dB.
constexpr float fit_from_db = 5;
constexpr float least_fall_db = 15;
constexpr float most_fall_db = 35;
constexpr float ending_rise_db = 3;
constexpr float least_decays = 10;
constexpr float shortest_rt60_s = 0.08F;
constexpr float steps_per_e = 20;

}  // namespace

DecayMeter::DecayMeter(const Framing& framing, float memory) : framing_(framing), keep_(1 - 1 / memory) {}

void DecayMeter::reset() noexcept {
  bands_ = {};
  histogram_ = {};
  rt60_s_ = 0;
}

void DecayMeter::add(const float* powers) noexcept {
  for (size_t k = 0; k < bands_.size(); ++k) {
    bands_[k].power = (bands_[k].power + std::accumulate(powers + framing_.bin_at(edges_hz[k]),
                                                         powers + framing_.bin_at(edges_hz[k + 1]), 0.0F)) /
                      2;
    follow(bands_[k]);
  }
}

void DecayMeter::follow(Band& band) noexcept {
  const float level = 10 * std::log10(band.power + 1e-12F);
  if (level > band.peak_db || level > band.lowest_db + ending_rise_db || level < band.peak_db - most_fall_db) {
    if (band.lowest_db < band.peak_db - least_fall_db && band.to_lowest.count >= 3) count(band.to_lowest);
    band = {band.power, level, level};
    return;
  }
  const float fall = band.peak_db - level;
  Line& line = band.so_far;
  if (line.count > 0 || fall > fit_from_db) line = {line.count + 1, line.sum + fall, line.moment + line.count * fall};
  if (level < band.lowest_db) {
    band.lowest_db = level;
    band.to_lowest = line;
  }
}

void DecayMeter::count(const Line& line) noexcept {
  const float db_per_frame =
      12 * (line.moment - line.sum * (line.count - 1) / 2) / (line.count * (line.count * line.count - 1));
  if (!(db_per_frame > 0)) return;
  const float step = steps_per_e * std::log(60 * static_cast<float>(framing_.hop_s()) / db_per_frame / shortest_rt60_s);
  for (float& weight : histogram_) weight *= keep_;
  histogram_[static_cast<size_t>(std::clamp(step, 0.0F, static_cast<float>(histogram_.size() - 1)))] += 1;

  const float total = std::accumulate(histogram_.begin(), histogram_.end(), 0.0F);
  if (total < least_decays) return;
  float left = total / 2;
  size_t median = 0;
  while (left > histogram_[median]) left -= histogram_[median++];
  rt60_s_ = shortest_rt60_s * std::exp((static_cast<float>(median) + left / histogram_[median]) / steps_per_e);
}

}  // namespace echoform
