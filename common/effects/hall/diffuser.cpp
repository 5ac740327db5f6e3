#include "common/effects/hall/diffuser.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace echoform::hall {
namespace {

/// The taps fill the time until the network's first return, and each later stage the gaps that the last one left.
constexpr Spread tap_spread{.shortest = 0, .longest = 1.3, .seed = 8346};
constexpr Spread coarse_spread{.shortest = 0, .longest = 0.28, .seed = 8347};
constexpr Spread medium_spread{.shortest = 0, .longest = 0.075, .seed = 8348};
constexpr Spread fine_spread{.shortest = 0, .longest = 0.02, .seed = 8349};

/// The share of the network's paths that have not yet returned. Taps of this energy leave neither a bump nor a gap
/// where the late sound takes over.
double unreturned_share(double share_of_mean_path) {
  return std::min(1.0, (longest_loop - share_of_mean_path) / (longest_loop - shortest_loop));
}

}  // namespace

Diffuser::Diffuser(double rate)
    : taps_(rate, tap_spread, max_channels),
      stages_{DelayBank(rate, coarse_spread), DelayBank(rate, medium_spread), DelayBank(rate, fine_spread)},
      half_tangent_(rate) {
  gains_.fill(Ramp(rate));
}

void Diffuser::reset() noexcept {
  taps_.reset();
  for (DelayBank& stage : stages_) stage.reset();
}

/// Later taps are softer by the decay. Together they bring in the energy that the network loses in a pass, so the
/// whole response has unit energy at any decay.
void Diffuser::set_gains(Change change) noexcept {
  EachPath<double> gains{};
  double energy = 0;
  for (int path = 0; path < paths; ++path) {
    const double decayed = std::exp(-shape_.nepers_in(taps_.delay_s(path)));
    gains[path] = decayed * std::sqrt(unreturned_share(taps_.share(path)));
    energy += gains[path] * gains[path];
  }
  const double lost_in_a_pass = -std::expm1(-2 * shape_.nepers_in(mean_path_s_));
  const double scale = std::sqrt(lost_in_a_pass / energy);
  for (int path = 0; path < paths; ++path) gains_[path].set(static_cast<float>(scale * gains[path]), change);
}

void Diffuser::configure(const Shape& shape, Change change) noexcept {
  shape_ = shape;
  mean_path_s_ = shape.mean_path_s();
  for (int path = 0; path < paths && change == Change::jump; ++path) {
    taps_.resize(path, mean_path_s_, change);
    for (DelayBank& stage : stages_) stage.resize(path, mean_path_s_, change);
  }
  set_gains(change);
  // At 45 degrees, every path gets an equal share of every other.
  const float angle = shape.diffusion * std::numbers::pi_v<float> / 4;
  half_tangent_.set(std::tan(angle / 2), change);
}

void Diffuser::resize(int path) noexcept {
  if (taps_.resize(path, mean_path_s_, Change::glide)) set_gains(Change::glide);
  for (DelayBank& stage : stages_) stage.resize(path, mean_path_s_, Change::glide);
}

int Diffuser::span(int frames) const noexcept {
  for (const DelayBank& stage : stages_) frames = stage.span(frames);
  return taps_.span(frames);
}

/// Mixes each side's paths among themselves, and delays them by `bank`.
EachPath<const float*> Diffuser::scatter(const EachPath<const float*>& in, DelayBank& bank, int frames) noexcept {
  constexpr int per_side = paths / 2;
  const EachPath<float*> heads = bank.heads();
  simd::dispatch_fused([&]<class Lanes>(Lanes) {
    for (const int first : {0, per_side}) {
      for (int at = 0; at < frames; at += Lanes::count) {
        // A rotation, but for its factor of a cosine. `scales_` makes up for that of all three rounds at once.
        const auto rotate = [tangent = Lanes::load(&tangents_[at])](auto& one, auto& other) {
          const auto turned = one + tangent * other;
          other -= tangent * one;
          one = turned;
        };
        const auto scale = Lanes::load(&scales_[at]);
        typename Lanes::Floats values[per_side];
#pragma GCC unroll 8
        for (int k = 0; k < per_side; ++k) values[k] = Lanes::load(in[first + k] + at);
        butterflies<per_side>(values, rotate);
#pragma GCC unroll 8
        for (int k = 0; k < per_side; ++k) Lanes::store(heads[first + k] + at, scale * values[k]);
      }
    }
  });
  bank.advance(frames);
  return bank.read(frames, frames);
}

EachPath<const float*> Diffuser::process(const std::array<const float*, max_channels>& in, int frames) noexcept {
  for (int side = 0; side < max_channels; ++side) taps_.line(side).write(in[side], frames);
  EachPath<const float*> rows = taps_.read(frames, frames);
  simd::dispatch([&](auto) {
    for (int path = 0; path < paths; ++path) {
      const auto scale = [delayed = rows[path], out = tapped_[path].data()](int i, float gain) {
        out[i] = gain * delayed[i];
      };
      for_each_frame(frames, scale, gains_[path]);
      gains_[path].advance(frames);
      rows[path] = tapped_[path].data();
    }
    const auto spell_out = [tangents = tangents_.data(), scales = scales_.data()](int i, float half_tangent) {
      const float square = half_tangent * half_tangent;
      const float cosine = (1 - square) / (1 + square);
      tangents[i] = 2 * half_tangent / (1 - square);
      scales[i] = cosine * cosine * cosine;
    };
    for_each_frame(frames, spell_out, half_tangent_);
  });
  half_tangent_.advance(frames);
  for (DelayBank& stage : stages_) rows = scatter(rows, stage, frames);
  return rows;
}

}  // namespace echoform::hall
