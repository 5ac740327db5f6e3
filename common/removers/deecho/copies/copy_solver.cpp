#include "common/removers/deecho/copies/copy_solver.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/blocks/vector/simd.hpp"

namespace echoform {
namespace {

constexpr int tap_count = Copy::length;
/// The Slicer's cost of `multiply`, in nanoseconds.
constexpr double multiply_cost = 900;

/// A slope with less curvature than this was taken on silence.
constexpr double least_curvature = 1e-3;
/// The search for the delay, in samples: its first and last spacing, and how far it may move in one step.
constexpr double widest_spacing = 0.4;
constexpr double finest_spacing = 0.01;
constexpr double spacing_ratio = 2.5;
constexpr double most_delay_step = 3;
/// A parabola is trusted only so many spacings from its points.
constexpr double parabola_reach = 4;
/// The ridges that are tried, as shares of the curvature. A higher one fits less closely, and swings less.
constexpr double lowest_ridge = 1e-5;
constexpr double highest_ridge = 0.1;
constexpr double ridge_ratio = 30;
/// Free taps always gain a little by fitting noise. Colour must save so many nats a tap, and this share of the whole.
constexpr double least_saving_per_tap = 4;
constexpr double least_colour_share = 4e-3;
/// Over this gain, what looks like colour may be the plain fit's own ringing, until that fit has settled.
constexpr double ringing_gain = 0.6;
/// A copy that is stronger than the first stays plain, and a filter may not peak over the second.
constexpr double most_gain_to_colour = 0.95;
constexpr double most_coloured_gain = 0.98;
/// A filter that peaks far over its plain gain, in a band with no signal, would amplify noise. It may reach so many
/// times that gain, and this much more.
constexpr double most_peak_over_plain = 3;
constexpr double peak_allowance = 0.1;

double highest_sane_peak(double plain_gain) {
  const double allowed = most_peak_over_plain * std::abs(plain_gain) + peak_allowance;
  return std::min(allowed, most_coloured_gain);
}

double dot(const CopySlope::Vector& a, const CopySlope::Vector& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

void CopySolver::multiply(const Vector& taps, Vector& product) const noexcept {
  product.fill(0);
  simd::dispatch([&](auto) {
    for (int j = 0; j < tap_count; ++j) {
      simd::for_each(tap_count, [out = product.data(), column = &band_[tap_count - 1 - j], tap = taps[j]](int i) {
        out[i] += tap * column[i];
      });
    }
  });
}

double CopySolver::score(const Vector& taps) const noexcept {
  Vector product;
  multiply(taps, product);
  return 2 * dot(target_, taps) - dot(taps, product);
}

CopySolver::PlainFit CopySolver::plain_at(double offset) const noexcept {
  Vector shape;
  for (int j = 0; j < tap_count; ++j) shape[j] = windowed_sinc(j - offset, Copy::sinc_half_width);
  Vector product;
  multiply(shape, product);
  const double pull = dot(target_, shape);
  const double stiffness = dot(shape, product);
  const double gain = std::clamp<double>(pull / stiffness, -max_loop_gain, max_loop_gain);
  return {offset, gain, gain * (2 * pull - gain * stiffness)};
}

/// Finds the best delay by fitting a parabola through three scores, again and again, at ever closer spacing.
Task<CopySolver::PlainFit> CopySolver::fit_plain(double offset) {
  PlainFit best = plain_at(offset);
  for (double spacing = widest_spacing; spacing > finest_spacing; spacing /= spacing_ratio) {
    const double below = plain_at(best.offset - spacing).score;
    const double above = plain_at(best.offset + spacing).score;
    const double bend = std::max(2 * best.score - below - above, 1e-30);
    const double vertex = (above - below) / (2 * bend);
    const double move = spacing * std::clamp(vertex, -parabola_reach, parabola_reach);
    const double next = std::clamp(best.offset + move, Copy::lead - most_delay_step, Copy::lead + most_delay_step);
    const PlainFit moved = plain_at(next);
    if (moved.score > best.score) best = moved;
    co_await slicer.spend(5 * multiply_cost);
  }
  co_return best;
}

/// Levinson's recursion for the best taps. The ridge holds them to `prior` in bands that the signal leaves empty.
Task<CopySolver::Vector> CopySolver::fit_free(double ridge, const Vector& prior) {
  const double* row = &band_[tap_count - 1];
  Vector predictor{1};
  double error = row[0] * (1 + ridge);
  Vector taps{};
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
  co_return taps;
}

Task<double> CopySolver::step(const CopySlope& slope, Copy& copy) {
  if (!(slope.curvature[0] > least_curvature)) co_return 0;
  std::reverse_copy(slope.curvature.begin(), slope.curvature.end(), band_.begin());
  std::copy(slope.curvature.begin(), slope.curvature.end(), &band_[tap_count - 1]);
  Vector taps;
  std::copy(copy.taps.begin(), copy.taps.end(), taps.begin());
  multiply(taps, target_);
  for (int j = 0; j < tap_count; ++j) target_[j] += slope.gradient[j];
  const double score_before = score(taps);

  const PlainFit plain = co_await fit_plain(copy.delay - copy.start);
  const double delay = copy.start + plain.offset;
  const double plain_saving = plain.score - score_before;
  Vector prior;
  for (int j = 0; j < tap_count; ++j) prior[j] = plain.gain * windowed_sinc(j - plain.offset, Copy::sinc_half_width);

  bool needs_colour = false;
  const bool may_be_coloured = std::abs(plain.gain) < most_gain_to_colour;
  for (double ridge = lowest_ridge; ridge < highest_ridge && may_be_coloured; ridge *= ridge_ratio) {
    taps = co_await fit_free(ridge, prior);
    const double free_score = score(taps);
    const double colour_saving = free_score - plain.score;
    const double least_saving = least_saving_per_tap * tap_count + least_colour_share * free_score;
    if (!(colour_saving > least_saving)) break;
    const bool still_settling = colour_saving < 2 * plain_saving;
    if (!copy.coloured && std::abs(plain.gain) > ringing_gain && still_settling) break;

    Copy::Taps filter;
    std::transform(taps.begin(), taps.end(), filter.begin(), [](double tap) { return static_cast<float>(tap); });
    const float peak = peak_gain(filter);
    co_await slicer.spend(6000);
    needs_colour = peak < most_coloured_gain;
    if (peak > highest_sane_peak(plain.gain)) continue;
    const float gain = plain.gain < 0 ? -peak : peak;
    copy = {.delay = delay, .gain = gain, .coloured = true, .start = copy.start, .taps = filter};
    co_return free_score - score_before;
  }
  // The old filter stays if no sane new one was found, and a plain copy would be worse.
  if (needs_colour && plain_saving < 0) co_return 0;
  copy = Copy::plain(delay, static_cast<float>(plain.gain));
  co_return plain_saving;
}

}  // namespace echoform
