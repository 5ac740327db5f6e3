#include "common/effects/hall/absorption.hpp"

#include <algorithm>
#include <cmath>

#include "common/blocks/filters/cut_filters.hpp"
#include "common/blocks/vector/fused.hpp"

namespace echoform::hall {
namespace {

/// At full damping, the highest frequencies die this many times faster than the middle.
constexpr double fastest_highs = 7;

/// A deep shelf reaches further into the middle than a shallow one. Moving its pole away by this factor evens that
/// out, so that long and short paths lose the middle at the same rate.
double pole_shift(double gain) {
  const double power = gain * gain;
  return power == 1 ? 1 : std::sqrt(std::log(power) / (power - 1));
}

/// The step of a trapezoidal integrator in a one-pole low-pass.
float speed_of(double corner) { return static_cast<float>(corner / (1 + corner)); }

/// Swaps the blocks of `width` lanes that lie off the diagonal of each pair of rows, and goes on with narrower ones.
template <class Lanes, int width = Lanes::count / 2>
void transpose(typename Lanes::Floats* rows) noexcept {
#pragma GCC unroll 16
  for (int row = 0; row < Lanes::count; ++row) {
    if ((row & width) == 0) Lanes::template swap_runs<width>(rows[row], rows[row + width]);
  }
  if constexpr (width > 1) transpose<Lanes, width / 2>(rows);
}

/// Copies a square of values, turned over.
template <class Lanes, class From, class To>
void copy_turned(From from, To to) noexcept {
  typename Lanes::Floats rows[Lanes::count];
#pragma GCC unroll 16
  for (int k = 0; k < Lanes::count; ++k) rows[k] = Lanes::load(from(k));
  transpose<Lanes>(rows);
#pragma GCC unroll 16
  for (int k = 0; k < Lanes::count; ++k) Lanes::store(to(k), rows[k]);
}

}  // namespace

PathLoss::PathLoss(const Shape& shape, double delay_s, double rate) noexcept {
  const double nepers = shape.freeze ? 0 : shape.nepers_in(delay_s);
  middle_gain = std::exp(-nepers);
  low_gain = std::exp(-nepers / shape.low_decay);
  high_gain = std::exp(-nepers * (fastest_highs - 1) * shape.damping);
  low_corner = prewarped(shape.low_crossover_hz, rate) * pole_shift(low_gain / middle_gain);
  high_corner = prewarped(shape.high_crossover_hz, rate) / pole_shift(high_gain);
}

double PathLoss::db_at(double hz, double rate) const noexcept {
  const auto shelf_power = [&](double corner, double gain_below, double gain_above) {
    const double x = prewarped(hz, rate) / corner;
    return (gain_below * gain_below + gain_above * gain_above * x * x) / (1 + x * x);
  };
  return -10 * std::log10(shelf_power(low_corner, low_gain, middle_gain) * shelf_power(high_corner, 1, high_gain));
}

void Absorption::reset() noexcept {
  low_states_ = {};
  high_states_ = {};
}

void Absorption::configure(const Shape& shape, const EachPath<double>& delays_s, Change change) noexcept {
  const float left_to_go = left_to_go_.at(-1);
  for (int path = 0; path < paths; ++path) {
    const auto aim = [&](Coefficient which, double value) {
      const float now = targets_[which][path] + left_to_go * offsets_[which][path];
      targets_[which][path] = static_cast<float>(value);
      offsets_[which][path] = now - targets_[which][path];
    };
    const PathLoss loss(shape, delays_s[path], rate_);
    aim(middle_gain, loss.middle_gain);
    aim(low_boost, loss.low_gain - loss.middle_gain);
    aim(low_speed, speed_of(loss.low_corner));
    aim(high_cut, 1 - loss.high_gain);
    aim(high_speed, speed_of(loss.high_corner));
  }
  left_to_go_.set(1, Change::jump);
  left_to_go_.set(0, change);
}

/// Each frame waits for the last, so all the paths go through it together.
template <class Lanes, bool glides>
void Absorption::filter(int frames) noexcept {
  using Floats = typename Lanes::Floats;
  constexpr int vectors = paths / Lanes::count;
  Floats low_states[vectors];
  Floats high_states[vectors];
  std::memcpy(low_states, low_states_.data(), sizeof low_states);
  std::memcpy(high_states, high_states_.data(), sizeof high_states);
  // A copy, which the stores cannot alias.
  const Coefficients targets = targets_;
  for (int i = 0; i < frames; ++i) {
#pragma GCC unroll 4
    for (int k = 0; k < vectors; ++k) {
      const int first_path = k * Lanes::count;
      const auto value = [&](Coefficient which) {
        const Floats target = Lanes::load(&targets[which][first_path]);
        if constexpr (!glides) return target;
        return target + left_to_go_.at(i) * Lanes::load(&offsets_[which][first_path]);
      };
      // A trapezoidal one-pole leaves highs of (1 - speed) (input - state), and the lows are the rest.
      const Floats in = Lanes::load(&frames_[i][first_path]);
      const Floats over_lows = in - low_states[k];
      const Floats low_gain = value(middle_gain) + value(low_boost);
      const Floats shelved = simd::multiply_add(over_lows, value(low_boost) * (value(low_speed) - 1), low_gain * in);
      const Floats over_highs = shelved - high_states[k];
      const Floats out = simd::multiply_add(over_highs, value(high_cut) * (value(high_speed) - 1), shelved);
      simd::add_product(low_states[k], over_lows, 2 * value(low_speed));
      simd::add_product(high_states[k], over_highs, 2 * value(high_speed));
      Lanes::store(&frames_[i][first_path], out);
    }
  }
  std::memcpy(low_states_.data(), low_states, sizeof low_states);
  std::memcpy(high_states_.data(), high_states, sizeof high_states);
}

void Absorption::process(const EachPath<Row>& in, const EachPath<float*>& out, int frames) noexcept {
  simd::dispatch([&]<class Lanes>(Lanes) {
    const auto each_square = [&](auto copy) {
      for (int at = 0; at < frames; at += Lanes::count) {
        for (int path = 0; path < paths; path += Lanes::count) copy(at, path);
      }
    };
    each_square([&](int at, int path) {
      copy_turned<Lanes>([&](int k) { return &in[path + k][at]; }, [&](int k) { return &frames_[at + k][path]; });
    });
    if (left_to_go_.moving()) {
      filter<Lanes, true>(frames);
    } else {
      filter<Lanes, false>(frames);
    }
    each_square([&](int at, int path) {
      copy_turned<Lanes>([&](int k) { return &frames_[at + k][path]; }, [&](int k) { return out[path + k] + at; });
    });
  });
  left_to_go_.advance(frames);
}

}  // namespace echoform::hall
