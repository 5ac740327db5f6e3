#include "common/echo/echo_solver.hpp"

#include <cmath>
#include <numeric>

#include "common/blocks/simd.hpp"

namespace echoform {
namespace {

constexpr int tap_count = Echo::length;
constexpr double multiply_cost = 900;

double dot(const EchoSlope::Vector& a, const EchoSlope::Vector& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

void EchoSolver::multiply(const Vector& taps, Vector& product) const noexcept {
  product.fill(0);
  simd::dispatch([&](auto) {
    for (int j = 0; j < tap_count; ++j) {
      simd::for_each(tap_count, [out = product.data(), column = &band_[tap_count - 1 - j], tap = taps[j]](int i) {
        out[i] += tap * column[i];
      });
    }
  });
}

double EchoSolver::score(const Vector& taps) const noexcept {
  Vector product;
  multiply(taps, product);
  return 2 * dot(target_, taps) - dot(taps, product);
}

EchoSolver::PlainFit EchoSolver::plain_at(double offset) const noexcept {
  Vector shape;
  for (int j = 0; j < tap_count; ++j) shape[j] = windowed_sinc(j - offset, Echo::sinc_half_width);
  Vector product;
  multiply(shape, product);
  const double pull = dot(target_, shape);
  const double stiffness = dot(shape, product);
  const double gain = std::clamp<double>(pull / stiffness, -max_loop_gain, max_loop_gain);
  return {offset, gain, gain * (2 * pull - gain * stiffness)};
}

/// Climbs by parabolas through ever closer points.
Task<> EchoSolver::fit_plain(double offset, PlainFit& best) {
  best = plain_at(offset);
  for (double spacing = 0.4; spacing > 0.01; spacing /= 2.5) {
    const double below = plain_at(best.offset - spacing).score;
    const double above = plain_at(best.offset + spacing).score;
    const double bend = std::max(2 * best.score - below - above, 1e-30);
    const double move = spacing * std::clamp((above - below) / (2 * bend), -4.0, 4.0);
    const PlainFit moved = plain_at(std::clamp(best.offset + move, Echo::lead - 3.0, Echo::lead + 3.0));
    if (moved.score > best.score) best = moved;
    co_await slicer.spend(5 * multiply_cost);
  }
}

/// Levinson's recursion for the best taps. The ridge holds them to `prior` in bands that the signal leaves empty.
Task<> EchoSolver::fit_free(double ridge, const Vector& prior, Vector& taps) {
  const double* row = &band_[tap_count - 1];
  Vector predictor{1};
  double error = row[0] * (1 + ridge);
  taps.fill(0);
  const auto target = [&](int j) { return target_[j] + ridge * row[0] * prior[j]; };
  taps[0] = target(0) / error;
  for (int order = 1; order < tap_count; ++order) {
    double overshoot = 0;
    double reached = 0;
    for (int j = 0; j < order; ++j) {
      overshoot += predictor[j] * row[order - j];
      reached += taps[j] * row[order - j];
    }
    const double reflection = -overshoot / error;
    const Vector before = predictor;
    for (int j = 0; j <= order; ++j) predictor[j] += reflection * before[order - j];
    error *= 1 - reflection * reflection;
    const double step = (target(order) - reached) / error;
    for (int j = 0; j <= order; ++j) taps[j] += step * predictor[order - j];
    co_await slicer.spend(100);
  }
}

Task<> EchoSolver::step(const EchoSlope& slope, Echo& echo, double& saving) {
  if (!(slope.curvature[0] > 1e-3)) co_return;
  for (int j = 0; j < tap_count; ++j) band_[tap_count - 1 + j] = band_[tap_count - 1 - j] = slope.curvature[j];
  Vector taps;
  std::copy(echo.taps.begin(), echo.taps.end(), taps.begin());
  multiply(taps, target_);
  for (int j = 0; j < tap_count; ++j) target_[j] += slope.gradient[j];
  const double score_before = score(taps);

  PlainFit plain{};
  co_await fit_plain(echo.delay - echo.start, plain);
  const Echo copy = Echo::plain(echo.start + plain.offset, static_cast<float>(plain.gain));
  Vector prior;
  for (int j = 0; j < tap_count; ++j) prior[j] = plain.gain * windowed_sinc(j - plain.offset, Echo::sinc_half_width);
  bool needs_colour = false;
  for (double ridge = 1e-5; ridge < 0.1 && std::abs(plain.gain) < 0.95; ridge *= 30) {
    co_await fit_free(ridge, prior, taps);
    // So many free taps always gain a little by fitting noise.
    const double free_score = score(taps);
    if (!(free_score - plain.score > 4 * tap_count + 4e-3 * free_score)) break;
    // While a strong plain fit is still gaining, what looks like colour may be its own ringing.
    if (!echo.coloured && std::abs(plain.gain) > 0.6 && free_score - plain.score < 2 * (plain.score - score_before))
      break;
    Echo::Taps filter;
    std::transform(taps.begin(), taps.end(), filter.begin(), [](double tap) { return static_cast<float>(tap); });
    const float gain = peak_gain(filter);
    co_await slicer.spend(6000);
    needs_colour = gain < 0.98F;
    // A filter that swings far where there is no signal would amplify noise, or not be stable.
    if (gain > std::min(0.98, 3 * std::abs(plain.gain) + 0.1)) continue;
    echo = {echo.start + plain.offset, plain.gain < 0 ? -gain : gain, true, echo.start, filter};
    saving += free_score - score_before;
    co_return;
  }
  if (needs_colour && plain.score < score_before) co_return;
  echo = copy;
  saving += plain.score - score_before;
}

}  // namespace echoform
