#include "common/blocks/convolution/random_room.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace echoform {
namespace {

/// The classic model ends after this many spreads.
constexpr double classic_spreads = 4;
/// Its reflections are all positive, and add up in phase at low frequencies. So it stays this factor under a level
/// set by energy, and lower still if DC would gain more than the limit.
constexpr double classic_headroom = 2;
constexpr double classic_most_dc_gain = 30;

/// The natural model's density grows with the square of time, as in a real room, from this share until this time.
constexpr double first_density = 1.0 / 16;
constexpr double mixing_time_s = 0.1;
/// The band where a voice has its power, for how long it is kept in balance, and the share of its energy by which it
/// may stray. A tighter limit turns more signs, and so makes the reflections less random.
constexpr std::array speech_band_hz{450.0, 150.0};
constexpr double balanced_time_s = 0.2;
constexpr double allowed_band_error = 0.01;
/// At full damping, this frequency dies twice as fast as the lows.
constexpr double damped_hz = 3000;

constexpr double colouring_cost = 4;
constexpr double reflection_cost = 20;

}  // namespace

void RandomRoom::restart() noexcept {
  shape_ = wanted_;
  spread_s_ = shape_.decay_s / std::log(1000.0);
  const bool classic = shape_.model == Model::classic;
  const double length_s = classic ? classic_spreads * spread_s_ : length_per_decay * shape_.decay_s;
  length_ = static_cast<int>(std::lround(length_s * rate_));
  const auto count = static_cast<int>(std::lround(shape_.reflections_per_s * length_s));
  scale_ = classic ? classic_scale(count) : 1;
  for (size_t k = 0; k < paths_.size(); ++k) {
    const Random random(Random(shape_.seed * paths_.size() + k).bits());
    paths_[k] = {.random = random, .amplitude = 1, .undrawn = count};
    if (!classic) draw_natural(paths_[k]);
  }
}

float RandomRoom::classic_scale(int count) const noexcept {
  // A reflection that lands on another replaces it.
  const double occupied = length_ * -std::expm1(-static_cast<double>(count) / length_);
  const double random = shape_.randomness;
  const double decaying = 1 - random;
  const double mean_decay = -std::expm1(-classic_spreads) / classic_spreads;
  const double mean = decaying * mean_decay + random / 2;
  const double mean_square =
      decaying * decaying / (2 * classic_spreads) + decaying * random * mean_decay + random * random / 3;
  const double energy = 1 + occupied * mean_square;
  const double dc_gain = 1 + occupied * mean;
  return static_cast<float>(1 / std::max(classic_headroom * std::sqrt(energy), dc_gain / classic_most_dc_gain));
}

/// The smallest of the uniform delays that are still to be drawn.
void RandomRoom::draw_classic(Path& path) const noexcept {
  if (path.undrawn == 0) {
    path.time_s = INFINITY;
    return;
  }
  const double end_s = length_ / rate_;
  const double share_left = std::pow(1 - path.random.uniform(), 1.0 / path.undrawn);
  path.time_s = end_s - (end_s - path.time_s) * share_left;
  --path.undrawn;
  const double decaying = (1 - shape_.randomness) * std::exp(-path.time_s / spread_s_);
  path.amplitude = static_cast<float>(decaying + shape_.randomness * path.random.uniform());
}

/// Velvet noise (Karjalainen and Jarvelainen, 2007): one reflection of random sign at a random place in each cell of
/// time. Each carries exactly its cell's share of the energy, so the decay is smooth and the total is 1.
void RandomRoom::draw_natural(Path& path) const noexcept {
  const double age = path.cell_end_s / mixing_time_s;
  const double density = std::min(1.0, first_density + age * age);
  const double cell_s = 1 / (shape_.reflections_per_s * density);
  const double signed_place = 2 * path.random.uniform() - 1;
  const double last_s = path.time_s;
  path.time_s = path.cell_end_s + std::abs(signed_place) * cell_s;
  path.cell_end_s += cell_s;
  const double energy_after = std::exp(-2 * path.cell_end_s / spread_s_);
  const double size = std::sqrt(path.energy_left - energy_after);
  path.amplitude = static_cast<float>(std::copysign(size, signed_place));
  path.energy_left = energy_after;
  if (path.time_s < balanced_time_s) balance(path, path.time_s - last_s);
}

/// By chance, the few reflections of a short room can be 2 dB louder or softer in the narrow band where a voice has
/// its power. When that band strays, this turns the next sign to bring it back.
void RandomRoom::balance(Path& path, double gap_s) noexcept {
  constexpr double upper = 2 * std::numbers::pi * speech_band_hz[0];
  constexpr double lower = 2 * std::numbers::pi * speech_band_hz[1];
  path.band_states[0] *= std::exp(-upper * gap_s);
  path.band_states[1] *= std::exp(-lower * gap_s);
  const double ringing = (upper * path.band_states[0] - lower * path.band_states[1]) / (upper - lower);
  const bool strays = std::abs(path.band_error) > allowed_band_error;
  const bool adds_to_it = path.band_error * path.amplitude * ringing > 0;
  if (strays && adds_to_it) path.amplitude = -path.amplitude;
  path.band_error += 2 * path.amplitude * ringing;
  for (double& state : path.band_states) state += path.amplitude;
}

/// Air absorbs by exp(-k f^2 t). That is a Gaussian blur whose variance grows with time, and a few equal poles are
/// close to it. `nepers` is the loss that it should have at `damped_hz`.
double RandomRoom::damping_pole(double nepers, double rate) noexcept {
  const double radians = 2 * std::numbers::pi * damped_hz / rate;
  const double variance = 2 * nepers / (radians * radians) / damping_poles;
  return 2 * variance / (2 * variance + 1 + std::sqrt(4 * variance + 1));
}

/// As T30 measures it: twice the time in which the energy still to come falls from -5 to -35 dB.
double RandomRoom::decay_at(const Shape& shape, double hz, double rate) noexcept {
  if (shape.model == Model::classic) return shape.decay_s;
  constexpr int steps = 1000;
  constexpr double share_per_step = length_per_decay / steps;
  const double cosine = std::cos(2 * std::numbers::pi * hz / rate);
  std::array<double, steps + 1> to_come{};
  for (int step = steps - 1; step >= 0; --step) {
    const double nepers = std::log(1000.0) * share_per_step * (step + 0.5);
    const double pole = damping_pole(shape.damping * nepers, rate);
    const double passed = (1 - pole) * (1 - pole) / (1 - 2 * pole * cosine + pole * pole);
    to_come[step] = to_come[step + 1] + std::exp(-2 * nepers) * std::pow(passed, damping_poles);
  }
  const double upper = to_come[0] * std::pow(10.0, -0.5);
  const double lower = to_come[0] * std::pow(10.0, -3.5);
  const auto in_range = [=](double energy) { return energy < upper && energy >= lower; };
  const auto counted = static_cast<double>(std::count_if(to_come.begin(), to_come.end(), in_range));
  return 2 * counted * share_per_step * shape.decay_s;
}

void RandomRoom::colour(Path& path, std::span<float> samples) const noexcept {
  const double middle = path.position + 0.5 * static_cast<double>(samples.size());
  const double nepers = shape_.damping * middle / rate_ / spread_s_;
  const auto pole = static_cast<float>(damping_pole(nepers, rate_));
  const auto cut_pole = static_cast<float>(std::exp(-2 * std::numbers::pi * shape_.low_cut_hz / rate_));
  auto low_passes = path.low_passes;
  auto low_cuts = path.low_cuts;
  for (float& sample : samples) {
    float value = sample;
    for (float& state : low_passes) {
      state = (1 - pole) * value + pole * state;
      value = state;
    }
    for (float& state : low_cuts) {
      const float before = state;
      state = (1 - cut_pole) * value + cut_pole * state;
      value -= (before + state) / 2;
    }
    sample = value;
  }
  path.low_passes = low_passes;
  path.low_cuts = low_cuts;
}

double RandomRoom::next(int index, std::span<float> samples) noexcept {
  Path& path = paths_[index];
  const auto frames = static_cast<int>(samples.size());
  const double end = std::min(path.position + frames, length_);
  std::fill(samples.begin(), samples.end(), 0.0F);
  int drawn = 0;
  for (; path.time_s * rate_ < end; ++drawn) {
    const int frame = static_cast<int>(path.time_s * rate_) - path.position;
    float& sample = samples[std::max(frame, 0)];
    if (shape_.model == Model::classic) {
      sample = scale_ * path.amplitude;
      draw_classic(path);
    } else {
      sample += path.amplitude;
      draw_natural(path);
    }
  }
  if (shape_.model == Model::natural) colour(path, samples);
  if (shape_.model == Model::classic && path.position == 0) samples[0] = scale_;
  path.position += frames;
  return colouring_cost * frames + reflection_cost * drawn;
}

}  // namespace echoform
