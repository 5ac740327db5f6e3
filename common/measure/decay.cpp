#include "common/measure/decay.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace echoform {
namespace {

constexpr double direct_s = 0.0025;
constexpr double widest_range_db = 140;

double power_db(double power) { return 10 * std::log10(std::max(power, 1e-300)); }
double sum_of(std::span<const double> values) { return std::accumulate(values.begin(), values.end(), 0.0); }

struct FittedLine {
  double start, slope, explained;
};

/// Through the levels from the first at or under `from_db` to the last over `to_db`. Nothing unless it falls.
std::optional<FittedLine> fit_fall(std::span<const float> levels, double from_db, double to_db) {
  const auto first = std::find_if(std::max_element(levels.begin(), levels.end()), levels.end(),
                                  [=](float level) { return level <= from_db; });
  const auto last = std::find_if(first, levels.end(), [=](float level) { return level < to_db; });
  const auto count = static_cast<double>(last - first);
  if (count < 3) return std::nullopt;
  const double mean = std::accumulate(first, last, 0.0) / count;
  double moment = 0;
  double variance = 0;
  for (auto at = first; at != last; ++at) {
    moment += (static_cast<double>(at - first) - (count - 1) / 2) * (*at - mean);
    variance += (*at - mean) * (*at - mean);
  }
  const double slope = 12 * moment / (count * (count * count - 1));
  if (!(slope < 0)) return std::nullopt;
  return FittedLine{mean - slope * (static_cast<double>(first - levels.begin()) + (count - 1) / 2), slope,
                    slope * moment / variance};
}

/// Where the decay meets the noise.
struct Truncation {
  size_t end;
  double noise = 0;
  /// The energy that the decay would have had after the end.
  double rest = 0;
  bool falls = false;
};

/// Lundeby, Vigran, Bietz and Vorlaender, "Uncertainties of measurements in room acoustics", 1995.
Truncation find_truncation(std::span<const double> energy, double rate) {
  const auto length = static_cast<double>(energy.size());
  Truncation found{energy.size()};
  double block = std::clamp(length / 50, 1.0, 0.02 * rate);
  double noise_from = 0.9 * length;
  for (int round = 0; round < 6; ++round) {
    const auto tail = energy.subspan(static_cast<size_t>(noise_from));
    const double noise = sum_of(tail) / static_cast<double>(tail.size());
    const auto size = static_cast<size_t>(block);
    std::vector<float> levels(energy.size() / size);
    for (size_t k = 0; k < levels.size(); ++k)
      levels[k] = static_cast<float>(power_db(sum_of(energy.subspan(k * size, size)) / static_cast<double>(size)));
    const auto line =
        fit_fall(levels, round == 0 ? INFINITY : power_db(noise) + 30, power_db(noise) + (round == 0 ? 10 : 7));
    if (!line) break;
    const double db_per_sample = -line->slope / static_cast<double>(size);
    const double start_db = line->start - line->slope / 2;
    const double crossing = std::clamp((start_db - power_db(noise)) / db_per_sample, 1.0, length);
    const double after_10_db = crossing + 10 / db_per_sample;
    // A decay that runs to the end of the file has no floor to subtract.
    found = {static_cast<size_t>(crossing), after_10_db < length ? noise : 0,
             std::pow(10.0, (start_db - db_per_sample * crossing) / 10) / (db_per_sample * std::log(10.0) / 10), true};
    block = std::clamp(2 / db_per_sample, 1.0, std::max(length / 10, 1.0));
    noise_from = std::min(after_10_db, 0.9 * length);
  }
  return found;
}

void measure_times(Decay& decay, double rate) {
  const auto time = [&](double from_db, double to_db, double needed_db) -> std::optional<double> {
    const auto line = decay.measures.range_db >= needed_db ? fit_fall(decay.curve_db, from_db, to_db) : std::nullopt;
    // A curve of one or two steps has no slope to speak of. The first 10 dB always have the direct sound's step.
    if (!line || line->explained < (from_db == 0 ? 0.3 : 0.8)) return std::nullopt;
    return -60 / line->slope / rate;
  };
  decay.measures.edt_s = time(0, -10, Decay::edt_range_db);
  decay.measures.t20_s = time(-5, -25, Decay::t20_range_db);
  decay.measures.t30_s = time(-5, -35, Decay::t30_range_db);
}

void measure_ratios(Decay& decay, std::span<const double> energy, double rate) {
  DecayMeasures& measures = decay.measures;
  if (measures.range_db < Decay::edt_range_db) return;
  const auto late_share = [&](double seconds) {
    const auto at = static_cast<size_t>(std::lround(seconds * rate));
    return at < decay.curve_db.size() ? std::pow(10.0, decay.curve_db[at] / 10) : 0;
  };
  const auto early_over_late = [&](double seconds) {
    return late_share(seconds) > 0 && late_share(seconds) < 1 ? std::optional(power_db(1 / late_share(seconds) - 1))
                                                              : std::nullopt;
  };
  measures.c50_db = early_over_late(0.05);
  measures.c80_db = early_over_late(0.08);
  measures.d50 = 1 - late_share(0.05);
  const auto arrival = energy.first(std::min(energy.size(), static_cast<size_t>(direct_s * rate) + 1));
  measures.direct_to_reverberant_db = early_over_late(
      static_cast<double>(std::max_element(arrival.begin(), arrival.end()) - arrival.begin()) / rate + direct_s);

  // The moments of the arrival times, from the curve: E[t] is its sum, and E[t^2] the sum of 2 t times it.
  double mean = 0;
  double mean_square = 0;
  for (size_t n = 1; n < decay.curve_db.size(); ++n) {
    const double later = std::pow(10.0, decay.curve_db[n] / 10);
    mean += later;
    mean_square += (2 * static_cast<double>(n) - 1) * later;
  }
  measures.delay_spread_s = std::sqrt(std::max(mean_square - mean * mean, 0.0)) / rate;
}

}  // namespace

size_t onset_of(std::span<const double> energy) {
  if (energy.empty()) return 0;
  const double threshold = *std::max_element(energy.begin(), energy.end()) / 100;
  return std::find_if(energy.begin(), energy.end(), [=](double value) { return value >= threshold; }) - energy.begin();
}

Decay measure_decay(std::span<const double> energy, double rate, bool noiseless) {
  while (!energy.empty() && energy.back() == 0) energy = energy.first(energy.size() - 1);
  Decay decay;
  if (energy.empty()) return decay;
  const Truncation cut = noiseless ? Truncation{energy.size(), 0, 0, true} : find_truncation(energy, rate);
  std::vector<double> left(cut.end);
  double sum = cut.rest;
  for (size_t n = cut.end; n-- > 0;) left[n] = sum += energy[n] - cut.noise;
  if (!(sum > 0)) return decay;
  for (const double later : left)
    decay.curve_db.push_back(static_cast<float>(std::clamp(power_db(later / sum), -widest_range_db, 0.0)));
  if (!cut.falls) return decay;
  decay.measures.range_db = std::min(-power_db(cut.rest / sum), widest_range_db);
  measure_times(decay, rate);
  measure_ratios(decay, energy, rate);
  return decay;
}

}  // namespace echoform
