#include "common/convolution/random_room.hpp"

#include <numbers>

namespace echoform {
namespace {

constexpr double classic_spreads = 4;
/// The natural model's density grows with the square of time, as in a real room, from this share until this time.
constexpr double first_density = 1.0 / 16;
constexpr double mixing_time_s = 0.1;
constexpr double balanced_time_s = 0.2;
/// At full damping, this frequency dies twice as fast as the lows.
constexpr double damped_hz = 3000;

}  // namespace

void RandomRoom::start(const Shape& shape) noexcept {
  shape_ = shape;
  spread_s_ = shape.decay_s / std::log(1000.0);
  const bool classic = shape.model == Model::classic;
  const double length_s = classic ? classic_spreads * spread_s_ : length_per_decay * shape.decay_s;
  length_ = static_cast<int>(std::lround(length_s * rate_));
  const auto count = static_cast<int>(std::lround(shape.reflections_per_s * length_s));
  scale_ = classic ? classic_scale(count) : 1;
  for (size_t k = 0; k < paths_.size(); ++k) {
    paths_[k] = {.random = Random(Random(shape.seed * paths_.size() + k).bits()), .amplitude = 1, .undrawn = count};
    if (!classic) draw_natural(paths_[k]);
  }
}

/// Positive reflections add up in phase at low frequencies. So it leaves 6 dB of headroom over a level set by energy,
/// and more if DC would gain over 30 times.
float RandomRoom::classic_scale(int count) const noexcept {
  const double occupied = length_ * -std::expm1(-static_cast<double>(count) / length_);
  const double random = shape_.randomness;
  const double mean_decay = -std::expm1(-classic_spreads) / classic_spreads;
  const double mean = (1 - random) * mean_decay + random / 2;
  const double mean_square =
      (1 - random) * (1 - random) / (2 * classic_spreads) + (1 - random) * random * mean_decay + random * random / 3;
  return static_cast<float>(1 / std::max(2 * std::sqrt(1 + occupied * mean_square), (1 + occupied * mean) / 30));
}

/// The smallest of the uniform delays that are still to be drawn.
void RandomRoom::draw_classic(Path& path) const noexcept {
  const double end_s = length_ / rate_;
  path.time_s = path.undrawn > 0
                    ? end_s - (end_s - path.time_s) * std::pow(1 - path.random.uniform(), 1.0 / path.undrawn--)
                    : INFINITY;
  path.amplitude = static_cast<float>((1 - shape_.randomness) * std::exp(-path.time_s / spread_s_) +
                                      shape_.randomness * path.random.uniform());
}

/// Velvet noise (Karjalainen and Jarvelainen, 2007): one reflection of random sign at a random place in each cell of
/// time. Each carries exactly its cell's share of the energy, so the decay is smooth and the total is 1.
void RandomRoom::draw_natural(Path& path) const noexcept {
  const double age = path.cell_end_s / mixing_time_s;
  const double cell_s = 1 / (shape_.reflections_per_s * std::min(1.0, first_density + age * age));
  const double place = 2 * path.random.uniform() - 1;
  const double last_s = path.time_s;
  path.time_s = path.cell_end_s + std::abs(place) * cell_s;
  path.cell_end_s += cell_s;
  const double energy_after = std::exp(-2 * path.cell_end_s / spread_s_);
  path.amplitude = static_cast<float>(std::copysign(std::sqrt(path.energy_left - energy_after), place));
  path.energy_left = energy_after;
  if (path.time_s < balanced_time_s) balance(path, path.time_s - last_s);
}

/// By chance, the few reflections of a short room can be 2 dB louder or softer in the narrow band where a voice has
/// its power. When that band strays, this turns the next sign to bring it back.
void RandomRoom::balance(Path& path, double gap_s) noexcept {
  constexpr std::array edges{2 * std::numbers::pi * 450, 2 * std::numbers::pi * 150};
  for (const int k : {0, 1}) path.band_states[k] *= std::exp(-edges[k] * gap_s);
  const double ringing = (edges[0] * path.band_states[0] - edges[1] * path.band_states[1]) / (edges[0] - edges[1]);
  if (std::abs(path.band_error) > 0.01 && path.band_error * path.amplitude * ringing > 0)
    path.amplitude = -path.amplitude;
  path.band_error += 2 * path.amplitude * ringing;
  for (double& state : path.band_states) state += path.amplitude;
}

/// Air absorbs by exp(-k f^2 t). That is a Gaussian blur whose variance grows with time, and four poles are close to
/// it.
void RandomRoom::colour(Path& path, std::span<float> samples) const noexcept {
  const double radians = 2 * std::numbers::pi * damped_hz / rate_;
  const double nepers =
      shape_.damping * (path.position + 0.5 * static_cast<double>(samples.size())) / rate_ / spread_s_;
  const double variance = 2 * nepers / (radians * radians) / static_cast<double>(path.low_passes.size());
  const auto pole = static_cast<float>(2 * variance / (2 * variance + 1 + std::sqrt(4 * variance + 1)));
  const auto cut_pole = static_cast<float>(std::exp(-2 * std::numbers::pi * shape_.low_cut_hz / rate_));
  auto low_passes = path.low_passes;
  auto low_cuts = path.low_cuts;
  for (float& sample : samples) {
    float value = sample;
    for (float& state : low_passes) value = state = (1 - pole) * value + pole * state;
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
    float& sample = samples[std::max(static_cast<int>(path.time_s * rate_) - path.position, 0)];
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
  return 4.0 * frames + 20.0 * drawn;
}

}  // namespace echoform
