#include "common/measure/decay.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace echoform {
namespace {

/// The direct sound peaks within this time of the onset, and lasts this long after its peak.
constexpr double direct_s = 0.0025;
constexpr double widest_range_db = 140;
/// ISO 3382-1: a response starts where its energy first comes within 20 dB of its peak.
constexpr double peak_over_onset = 100;
/// A line must explain this share of a curve's variance, or the curve is one or two steps and has no decay time. The
/// early decay is held to less, since it always starts with the step of the direct sound.
constexpr double least_explained_late = 0.8;
constexpr double least_explained_early = 0.3;

double power_db(double power) { return 10 * std::log10(std::max(power, 1e-300)); }
double sum_of(std::span<const double> values) { return std::accumulate(values.begin(), values.end(), 0.0); }

struct FittedLine {
  /// The level at index 0, and its change from one index to the next.
  double start, slope;
  /// The share of the levels' variance that the line accounts for.
  double explained;
};

/// The least-squares line through the levels that follow the peak and lie between `from_db` and `to_db`. Nothing if
/// there are too few, or if it does not fall.
std::optional<FittedLine> fit_fall(std::span<const float> levels, double from_db, double to_db) {
  const auto peak = std::max_element(levels.begin(), levels.end());
  const auto first = std::find_if(peak, levels.end(), [=](float level) { return level <= from_db; });
  const auto last = std::find_if(first, levels.end(), [=](float level) { return level < to_db; });
  const auto count = static_cast<double>(last - first);
  if (count < 3) return std::nullopt;
  const double mean = std::accumulate(first, last, 0.0) / count;
  const double middle = (count - 1) / 2;
  double moment = 0;
  double variance = 0;
  for (auto at = first; at != last; ++at) {
    moment += (static_cast<double>(at - first) - middle) * (*at - mean);
    variance += (*at - mean) * (*at - mean);
  }
  const double index_variance = count * (count * count - 1) / 12;
  const double slope = moment / index_variance;
  if (!(slope < 0)) return std::nullopt;
  const double middle_index = static_cast<double>(first - levels.begin()) + middle;
  return FittedLine{.start = mean - slope * middle_index, .slope = slope, .explained = slope * moment / variance};
}

/// Where the decay meets the noise.
struct Truncation {
  size_t end;
  /// The mean energy of a sample of noise.
  double noise = 0;
  /// The energy that the decay would have had after the end.
  double rest = 0;
  bool falls = false;
};

/// The mean level of each `size` samples, in dB.
std::vector<float> block_levels(std::span<const double> energy, size_t size) {
  std::vector<float> levels(energy.size() / size);
  for (size_t k = 0; k < levels.size(); ++k) {
    const double mean = sum_of(energy.subspan(k * size, size)) / static_cast<double>(size);
    levels[k] = static_cast<float>(power_db(mean));
  }
  return levels;
}

/// Takes the noise from the end, fits a line to the decay just above it, and finds where they cross. Each round then
/// takes the noise from closer to that point (Lundeby, Vigran, Bietz and Vorlaender, "Uncertainties of measurements in
/// room acoustics", 1995).
Truncation find_truncation(std::span<const double> energy, double rate) {
  constexpr int rounds = 6;
  constexpr double first_block_s = 0.02;
  // Later blocks are as long as the decay takes to fall this far.
  constexpr double db_per_block = 2;
  // The noise is taken from where the decay would be this far under it, and at least from the last tenth.
  constexpr double noise_margin_db = 10;
  // Over the noise. The first round fits the whole decay, and later ones only its end, whose slope may differ.
  constexpr double first_fit_to_db = 10;
  constexpr double later_fit_from_db = 30;
  constexpr double later_fit_to_db = 7;
  // A short response is still cut into so many blocks.
  constexpr double least_first_blocks = 50;
  constexpr double least_later_blocks = 10;
  const auto length = static_cast<double>(energy.size());
  const double last_tenth = 0.9 * length;

  Truncation found{energy.size()};
  double block = std::clamp(length / least_first_blocks, 1.0, first_block_s * rate);
  double noise_from = last_tenth;
  for (int round = 0; round < rounds; ++round) {
    const auto tail = energy.subspan(static_cast<size_t>(noise_from));
    const double noise = sum_of(tail) / static_cast<double>(tail.size());
    const double noise_db = power_db(noise);

    const double from_db = round == 0 ? INFINITY : noise_db + later_fit_from_db;
    const double to_db = noise_db + (round == 0 ? first_fit_to_db : later_fit_to_db);
    const auto size = static_cast<size_t>(block);
    const auto line = fit_fall(block_levels(energy, size), from_db, to_db);
    if (!line) break;

    const double db_per_sample = -line->slope / static_cast<double>(size);
    const double start_db = line->start - line->slope / 2;  // A block's level is that of its middle.
    const double crossing = std::clamp((start_db - noise_db) / db_per_sample, 1.0, length);
    const double only_noise_from = crossing + noise_margin_db / db_per_sample;
    const double energy_at_crossing = std::pow(10.0, (start_db - db_per_sample * crossing) / 10);
    const double loss_per_sample = db_per_sample * std::log(10.0) / 10;
    // A decay that runs to the end of the file has no floor to subtract.
    const bool has_floor = only_noise_from < length;
    found = {.end = static_cast<size_t>(crossing),
             .noise = has_floor ? noise : 0,
             .rest = energy_at_crossing / loss_per_sample,
             .falls = true};

    block = std::clamp(db_per_block / db_per_sample, 1.0, std::max(length / least_later_blocks, 1.0));
    noise_from = std::min(only_noise_from, last_tenth);
  }
  return found;
}

void measure_times(Decay& decay, double rate) {
  const auto time = [&](double from_db, double to_db, double needed_db) -> std::optional<double> {
    if (!(decay.measures.range_db >= needed_db)) return std::nullopt;
    const auto line = fit_fall(decay.curve_db, from_db, to_db);
    const double least_explained = from_db == 0 ? least_explained_early : least_explained_late;
    if (!line || line->explained < least_explained) return std::nullopt;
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
  const auto early_over_late = [&](double seconds) -> std::optional<double> {
    const double late = late_share(seconds);
    if (late <= 0 || late >= 1) return std::nullopt;
    return power_db(1 / late - 1);
  };
  measures.c50_db = early_over_late(0.05);
  measures.c80_db = early_over_late(0.08);
  measures.d50 = 1 - late_share(0.05);
  const auto arrival = energy.first(std::min(energy.size(), static_cast<size_t>(direct_s * rate) + 1));
  const auto peak = std::max_element(arrival.begin(), arrival.end()) - arrival.begin();
  measures.direct_to_reverberant_db = early_over_late(static_cast<double>(peak) / rate + direct_s);

  // The delay spread is the standard deviation of the time at which energy arrives. The curve is the share that comes
  // at sample n or later, so its sum is the mean time, and its sum weighted by 2 n - 1 is the mean square.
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
  const double threshold = *std::max_element(energy.begin(), energy.end()) / peak_over_onset;
  return std::find_if(energy.begin(), energy.end(), [=](double value) { return value >= threshold; }) - energy.begin();
}

Decay measure_decay(std::span<const double> energy, double rate, bool noiseless) {
  while (!energy.empty() && energy.back() == 0) energy = energy.first(energy.size() - 1);
  Decay decay;
  if (energy.empty()) return decay;
  const Truncation cut = noiseless ? Truncation{.end = energy.size(), .falls = true} : find_truncation(energy, rate);
  std::vector<double> left(cut.end);
  double sum = cut.rest;
  for (size_t n = cut.end; n-- > 0;) {
    sum += energy[n] - cut.noise;
    left[n] = sum;
  }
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
