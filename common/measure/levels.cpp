#include "common/measure/levels.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <vector>

#include "common/blocks/flush_denormals.hpp"
#include "common/measure/biquad.hpp"

namespace echoform {
namespace {

constexpr double step_s = 0.1;
constexpr size_t steps_per_block = 4;

/// BS.1770 gives its two filters at 48 kHz only. These analogue prototypes reproduce them there.
std::array<Biquad, 2> k_weighting(double rate) {
  const auto section = [rate](double hz, double q, double high, double band, double low) {
    const double k = std::tan(std::numbers::pi * std::min(hz / rate, 0.49));
    const double a0 = 1 + k / q + k * k;
    return Biquad{{(high + band * k / q + low * k * k) / a0, 2 * (low * k * k - high) / a0,
                   (high - band * k / q + low * k * k) / a0},
                  {2 * (k * k - 1) / a0, (1 - k / q + k * k) / a0}};
  };
  Biquad high_pass = section(38.13547, 0.500327, 1, 0, 0);
  high_pass.b = {1, -2, 1};
  return {section(1681.97445, 0.707175, 1.584865, 1.258721, 1), high_pass};
}

double to_lufs(double power) { return -0.691 + 10 * std::log10(power); }

std::optional<double> gated_loudness(const std::vector<double>& steps) {
  std::optional<double> loudness;
  for (double gate = -70; true; gate = std::max(*loudness - 10, -70.0)) {
    double sum = 0;
    int count = 0;
    for (size_t k = 0; k + steps_per_block <= steps.size(); ++k) {
      const double power = std::accumulate(&steps[k], &steps[k] + steps_per_block, 0.0) / steps_per_block;
      if (to_lufs(power) <= gate) continue;
      sum += power;
      ++count;
    }
    if (count == 0) return loudness;
    if (loudness) return to_lufs(sum / count);
    loudness = to_lufs(sum / count);
  }
}

}  // namespace

Levels measure_levels(const Track& track, double stretch_s, const ProgressCallback& progress) {
  const FlushDenormals flush;
  const auto step = static_cast<int64_t>(step_s * track.rate());
  std::vector filters(track.channels(), k_weighting(track.rate()));
  std::vector<float> samples(step);
  std::vector<double> steps;
  float peak = 0;
  for (int64_t start = 0; start < track.frames(); start += step) {
    progress(static_cast<double>(start) / static_cast<double>(track.frames()));
    double energy = 0;
    for (int channel = 0; channel < track.channels(); ++channel) {
      track.read(channel, start, samples);
      auto [shelf, high_pass] = filters[channel];
      for (const float sample : samples) {
        peak = std::max(peak, std::abs(sample));
        const double weighted = high_pass(shelf(sample));
        energy += weighted * weighted;
      }
      filters[channel] = {shelf, high_pass};
    }
    if (start + step <= track.frames()) steps.push_back(energy / static_cast<double>(step));
  }

  Levels levels{.loudness_lufs = gated_loudness(steps)};
  if (peak > 0) levels.peak_dbfs = 20 * std::log10(peak);
  const auto stretch = static_cast<size_t>(stretch_s / step_s);
  double loudest = 0;
  for (size_t k = 0; k + stretch <= steps.size(); ++k) {
    // By amplitude, so that one bang does not win over steady speech.
    const double sum = std::accumulate(&steps[k], &steps[k] + stretch, 0.0,
                                       [](double total, double power) { return total + std::sqrt(power); });
    if (sum > loudest) std::tie(loudest, levels.loudest_start) = std::pair(sum, static_cast<int64_t>(k) * step);
  }
  return levels;
}

}  // namespace echoform
