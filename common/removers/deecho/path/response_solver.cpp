#include "common/removers/deecho/path/response_solver.hpp"

#include <algorithm>
#include <cmath>

#include "common/removers/deecho/arrays.hpp"

namespace echoform {
namespace {

/// Conjugate-gradient steps between two runs of the inverse. More are cheaper each, but work from a staler source.
constexpr int solver_steps = 5;

/// Keeps a tile that has been ruled out able to come back.
constexpr float least_expected_power = 1e-8F;
/// A band counts as having at least so many bins that the data determine.
constexpr float least_determined_bins = 1e-3F;
/// The inverse rings at frequencies where the loop's gain nears 1, and is unstable beyond.
constexpr float most_loop_gain = 0.9F;
/// Feedback opens the inverse's loop and would allow any gain. At least this share of the loop is still counted.
constexpr float least_loop_share = 0.5F;
/// Offset, rumble and hum can be predicted from the past without being its echo. So nothing is learned under this.
constexpr double lowest_echo_hz = 75;
/// As shares of the band. Each is about 0.7 octaves wide.
constexpr std::array<float, Path::bands + 1> band_edges{0, 0.032F, 0.052F, 0.085F, 0.14F, 0.23F, 0.37F, 0.61F, 1};

float inner_product(const Buffer& a, const Buffer& b) {
  return simd::vectorised_sum(static_cast<int>(a.size()), [x = a.data(), y = b.data()](int i) { return x[i] * y[i]; });
}

}  // namespace

ResponseSolver::ResponseSolver(Slicer& its_slicer, PathWindow& window)
    : Sliced{its_slicer},
      window_(window),
      hop_(window.grid.hop),
      taps_(window.grid.taps()),
      padded_(taps_ + hop_),
      tiles_(PathGrid::tiles, hop_),
      curvatures_(PathGrid::tiles, hop_),
      stiffness_(curvatures_),
      compliance_(curvatures_),
      gradient_(taps_),
      preconditioned_(taps_),
      last_preconditioned_(taps_),
      direction_(taps_) {}

int ResponseSolver::band_start(int band) const noexcept {
  return static_cast<int>(band_edges[band] * static_cast<float>(hop_));
}

void ResponseSolver::smear(Path& path) const noexcept {
  path.smeared = true;
  path.response.fill(0);
  path.response[window_.grid.lead()] = path.gain;
  path.expect_a_room(window_.grid);
}

/// The first tile is centred on the arrival.
Task<> ResponseSolver::to_tiles(const float* taps) {
  std::fill(padded_.begin(), padded_.end(), 0.0F);
  std::copy_n(taps, taps_, &padded_[hop_ - window_.grid.lead()]);
  for (int tile = 0; tile < PathGrid::tiles; ++tile) {
    window_.transform.analyse(&padded_[tile * hop_], tiles_[tile]);
    co_await slicer.spend(window_.transform.cost());
  }
}

Task<> ResponseSolver::add_from_tiles(const Rows<float>& scales, float scale, Buffer& taps) {
  std::fill_n(padded_.begin(), hop_, 0.0F);
  for (int tile = 0; tile < PathGrid::tiles; ++tile) {
    window_.transform.synthesise(tiles_[tile], scales[tile], scale, &padded_[tile * hop_]);
    co_await slicer.spend(window_.transform.cost());
  }
  simd::vectorised(taps_, [out = taps.data(), in = &padded_[hop_ - window_.grid.lead()]](int i) { out[i] += in[i]; });
}

Task<> ResponseSolver::take_curvatures() {
  for (int tile = 0; tile < PathGrid::tiles; ++tile) std::fill_n(curvatures_[tile], hop_, 0.0F);
  Rows<float>& powers = window_.scratch_rows;
  for (int frame = 0; frame < window_.frames(); ++frame) {
    window_.transform.analyse(&window_.reference[frame * hop_], tiles_[0]);
    const float presence = window_.presence[frame];
    const float share = presence * presence;
    const float* weights = window_.weights[frame];
    simd::dispatch([&](auto) {
      simd::for_each(hop_, [out = powers[frame], bins = tiles_[0]](int k) { out[k] = power(bins[k]); });
      for (int tile = 0; tile < std::min(PathGrid::tiles, frame + 1) && presence > 0; ++tile) {
        float* sum = curvatures_[tile];
        const float* source = powers[frame - tile];
        simd::for_each(hop_, [=](int k) { sum[k] += share * weights[k] * source[k]; });
      }
    });
    co_await slicer.spend(window_.transform.cost() + 0.08 * taps_);
  }
}

/// A band's expected power is its energy over the number of its bins that the data determine.
Task<> ResponseSolver::learn_powers(Path& path) {
  co_await to_tiles(path.response.data());
  for (int band = 0; band < Path::bands; ++band) {
    for (int tile = 0; tile < PathGrid::tiles; ++tile) {
      float energy = 0;
      float determined = least_determined_bins;
      for (int k = band_start(band); k < band_start(band + 1); ++k) {
        const float data_over_prior = curvatures_[tile][k] * path.expected_power[tile][band];
        energy += power(tiles_[tile][k]);
        determined += data_over_prior / (1 + data_over_prior);
      }
      path.expected_power[tile][band] = std::clamp(energy / determined, least_expected_power, 1.0F);
    }
    co_await slicer.spend(1.5 * taps_ / Path::bands);
  }
}

double ResponseSolver::set_prior(const Path& path) noexcept {
  double determined = 0;
  simd::dispatch([&](auto) {
    for (int tile = 0; tile < PathGrid::tiles; ++tile) {
      float* stiffness = stiffness_[tile];
      float* compliance = compliance_[tile];
      const float* curvature = curvatures_[tile];
      for (int band = 0; band < Path::bands; ++band)
        std::fill(stiffness + band_start(band), stiffness + band_start(band + 1), 1 / path.expected_power[tile][band]);
      simd::for_each(hop_, [=](int k) { compliance[k] = 1 / (curvature[k] + stiffness[k]); });
      determined += simd::sum(hop_, [=](int k) { return curvature[k] * compliance[k]; });
    }
  });
  return determined;
}

/// The weighted residual's correlation with the source, less the pull of the prior.
Task<> ResponseSolver::take_gradient(const Path& path) {
  std::fill_n(window_.scratch.begin(), hop_, 0.0F);
  for (int frame = 0; frame < window_.frames(); ++frame) {
    window_.transform.synthesise(window_.residual[frame], window_.weights[frame], window_.presence[frame],
                                 &window_.scratch[frame * hop_]);
    co_await slicer.spend(window_.transform.cost());
  }
  co_await window_.convolver.correlate(window_.scratch.data(), 0, window_.convolver.blocks(), 0, gradient_);
  co_await to_tiles(path.response.data());
  co_await add_from_tiles(stiffness_, -1, gradient_);
}

Task<> ResponseSolver::step_along_direction(Path& path) {
  co_await window_.convolver.convolve(direction_, window_.scratch.data());
  co_await window_.analyse_change();
  co_await to_tiles(direction_.data());
  double curvature = 1e-30;
  for (int tile = 0; tile < PathGrid::tiles; ++tile) curvature += weighted_energy(stiffness_[tile], tiles_[tile], hop_);
  for (int frame = 0; frame < window_.frames(); ++frame) {
    curvature += weighted_energy(window_.weights[frame], window_.change[frame], hop_);
    co_await slicer.spend(0.4 * hop_);
  }
  const auto length = static_cast<float>(inner_product(gradient_, direction_) / curvature);
  if (!std::isfinite(length)) co_return;
  simd::vectorised(taps_, [length, taps = path.response.data(), direction = direction_.data()](int i) {
    taps[i] += length * direction[i];
  });
  for (int frame = 0; frame < window_.frames(); ++frame) {
    simd::vectorised(hop_, [length, bins = window_.residual[frame], change = window_.change[frame]](int k) {
      bins[k] -= length * change[k];
    });
    co_await slicer.spend(0.4 * hop_);
  }
}

Task<double> ResponseSolver::improve(Path& path, bool learn_expected_power) {
  co_await window_.convolver.set_reference(std::span(window_.reference).first(window_.samples()));
  co_await window_.weigh();
  co_await take_curvatures();
  if (learn_expected_power) co_await learn_powers(path);
  const double determined = set_prior(path);

  float last_descent = 0;
  for (int step = 0; step < solver_steps; ++step) {
    co_await take_gradient(path);
    preconditioned_.swap(last_preconditioned_);
    std::fill(preconditioned_.begin(), preconditioned_.end(), 0.0F);
    co_await to_tiles(gradient_.data());
    co_await add_from_tiles(compliance_, 1.0F / static_cast<float>(hop_), preconditioned_);
    // Polak and Ribiere's rule, which starts afresh by itself when the weights have moved far.
    const float descent = inner_product(gradient_, preconditioned_);
    const float overlap = inner_product(gradient_, last_preconditioned_);
    const float momentum = last_descent > 0 ? std::max(0.0F, (descent - overlap) / last_descent) : 0;
    last_descent = descent;
    simd::vectorised(taps_, [momentum, direction = direction_.data(), fresh = preconditioned_.data()](int i) {
      direction[i] = fresh[i] + (momentum > 0 ? momentum * direction[i] : 0);
    });
    co_await step_along_direction(path);
    co_await window_.weigh();
  }
  const float limit = most_loop_gain / std::max(std::abs(1 - path.feedback), least_loop_share);
  co_await window_.convolver.limit_gain(std::span(path.response).first(taps_), limit,
                                        2 * lowest_echo_hz / window_.grid.rate, window_.grid.lead());
  path.diffuse = path.response_is_diffuse();
  co_return determined;
}

}  // namespace echoform
