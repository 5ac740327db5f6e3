// The whole track is at hand, so the gain is worked out ahead: how much each millisecond must be turned down, widened,
// given a slow recovery, and smoothed. Each step can only add to what a peak needs, so no peak gets through.
#include "common/offline/loudness/limiter.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <numbers>
#include <vector>

#include "common/blocks/filters/fir.hpp"
#include "common/offline/parallel.hpp"

namespace echoform {
namespace {

/// The gain is worked out once a tick, and moves in straight lines between.
constexpr double limiter_tick_s = 0.001;
/// Half the time that the gain takes to fall. Shorter would distort; longer would duck the sound before a peak.
constexpr int attack_ticks = 4;
/// The gain stays down for a period of a low voice, so that it does not follow the waveform.
constexpr int hold_ticks = 15;
/// Faster would be heard as distortion, slower as a hole after a bang.
constexpr float recovery_db_a_tick = 0.06F;
/// Pieces of the track are limited apart. Each starts early by as long as a recovery from 60 dB takes.
constexpr int piece_ticks = 8000;
constexpr int run_up_ticks = 1000;

/// Peaks between samples are found at this many places, which misses 0.2 dB at the most.
constexpr int true_peak_phases = 8;
constexpr int true_peak_reach = 16;
/// Where the samples are lower than this share of the ceiling, nothing between them reaches it.
constexpr float harmless_share = 0.35F;

using PhaseTaps = std::array<float, 2 * true_peak_reach>;

std::array<PhaseTaps, true_peak_phases - 1> true_peak_taps() {
  std::array<PhaseTaps, true_peak_phases - 1> taps{};
  for (int phase = 1; phase < true_peak_phases; ++phase) {
    const double fraction = static_cast<double>(phase) / true_peak_phases;
    for (int j = 0; j < 2 * true_peak_reach; ++j)
      taps[phase - 1][j] = static_cast<float>(windowed_sinc(j - true_peak_reach + fraction, true_peak_reach));
  }
  return taps;
}

float largest_magnitude(std::span<const float> samples) {
  float peak = 0;
  for (const float sample : samples) peak = std::max(peak, std::abs(sample));
  return peak;
}

/// How many dB each tick from `start` is over `allowed`.
std::vector<float> excess_db(const Track& track, int64_t start, int ticks, int tick, float allowed) {
  static const auto taps = true_peak_taps();
  std::vector<float> excess(ticks);
  std::vector<float> samples(ticks * tick + 2 * true_peak_reach);
  std::vector<float> between(tick);
  for (int channel = 0; channel < track.channels(); ++channel) {
    track.read(channel, start - true_peak_reach, samples);
    for (int k = 0; k < ticks; ++k) {
      const auto around = std::span(samples).subspan(k * tick, tick + 2 * true_peak_reach);
      if (largest_magnitude(around) < harmless_share * allowed) continue;
      float peak = largest_magnitude(around.subspan(true_peak_reach, tick));
      for (const PhaseTaps& phase : taps) {
        std::fill(between.begin(), between.end(), 0.0F);
        add_fir(phase, &around[2 * true_peak_reach], between.data(), tick);
        peak = std::max(peak, largest_magnitude(between));
      }
      if (peak > allowed) excess[k] = std::max(excess[k], 20 * std::log10(peak / allowed));
    }
  }
  return excess;
}

/// The reduction in dB at the start of each tick.
std::vector<float> smooth_reduction(const std::vector<float>& excess) {
  const auto ticks = static_cast<int>(excess.size());
  std::vector<float> held(ticks);
  float reduction = 0;
  for (int k = 0; k < ticks; ++k) {
    const auto first = excess.begin() + std::max(k - hold_ticks - attack_ticks, 0);
    const auto last = excess.begin() + std::min(k + attack_ticks + 1, ticks);
    reduction = std::max(*std::max_element(first, last), reduction - recovery_db_a_tick);
    held[k] = reduction;
  }
  // A raised cosine, whose weights add up to 1.
  std::vector<float> smooth(ticks);
  for (int offset = -attack_ticks; offset <= attack_ticks; ++offset) {
    const double angle = std::numbers::pi * offset / (attack_ticks + 1);
    const auto weight = static_cast<float>((1 + std::cos(angle)) / (2 * attack_ticks + 2));
    for (int k = attack_ticks; k < ticks - attack_ticks; ++k) smooth[k] += weight * held[k + offset];
  }
  return smooth;
}

/// `gains` has one more than there are ticks.
void apply_gains(std::span<const float> gains, int tick, std::span<float> samples) {
  for (size_t k = 0; k * tick < samples.size(); ++k) {
    const auto part = samples.subspan(k * tick, std::min<size_t>(tick, samples.size() - k * tick));
    const float slope = (gains[k + 1] - gains[k]) / static_cast<float>(tick);
    for (int i = 0; i < std::ssize(part); ++i) part[i] *= gains[k] + slope * static_cast<float>(i);
  }
}

}  // namespace

double limit(const Track& in, Track& out, double gain_db, double ceiling_db, int threads,
             const ProgressCallback& progress) {
  const auto tick = static_cast<int>(std::ceil(limiter_tick_s * in.rate()));
  const int64_t piece_frames = int64_t{piece_ticks} * tick;
  const auto pieces = static_cast<int>((in.frames() + piece_frames - 1) / piece_frames);
  const auto allowed = static_cast<float>(std::pow(10.0, (ceiling_db - gain_db) / 20));
  std::vector<float> deepest(pieces + 1);
  std::atomic<int> done = 0;
  in_parallel(pieces, threads, [&](int piece) {
    const int64_t start = piece * piece_frames;
    std::vector<float> samples(std::min(piece_frames, in.frames() - start));
    const int ticks = (static_cast<int>(samples.size()) + tick - 1) / tick;
    const int looked_at = run_up_ticks + ticks + 2 * attack_ticks + 1;
    const auto reduction = smooth_reduction(excess_db(in, start - run_up_ticks * tick, looked_at, tick, allowed));

    std::vector<float> gains(ticks + 1);
    for (int k = 0; k <= ticks; ++k) {
      deepest[piece] = std::max(deepest[piece], reduction[run_up_ticks + k]);
      gains[k] = static_cast<float>(std::pow(10.0, (gain_db - reduction[run_up_ticks + k]) / 20));
    }
    for (int channel = 0; channel < in.channels(); ++channel) {
      in.read(channel, start, samples);
      apply_gains(gains, tick, samples);
      out.write(channel, start, samples);
    }
    progress(static_cast<double>(++done) / pieces);
  });
  return *std::max_element(deepest.begin(), deepest.end());
}

}  // namespace echoform
