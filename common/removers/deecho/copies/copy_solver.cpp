#include "common/removers/deecho/copies/copy_solver.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/blocks/vector/simd.hpp"

namespace echoform {
namespace {

constexpr int middle = Copy::length - 1;
/// Those of a plain copy, wherever a step has moved it.
constexpr int plain_taps = 2 * Copy::lead + 1;
/// The Slicer's cost of one product in a sum, in nanoseconds.
constexpr double tap_product_cost = 0.25;
constexpr double peak_cost_per_tap = 75;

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
/// Free taps always gain a little by fitting noise. A filter must save so many nats a tap, and a long one
/// so many more.
constexpr double least_saving_per_tap = 4;
constexpr double least_saving_per_late_tap = 0.5;
/// Colour must also save this share of the whole.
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

/// In four sums, which run side by side.
double dot(const double* a, const double* b, int count) { return std::transform_reduce(a, a + count, b, 0.0); }

}  // namespace

double CopySolver::row_times(int row, const Filter& filter) const noexcept {
  return dot(&band_[middle - row], filter.taps.data(), filter.count);
}

Task<double> CopySolver::score(const Filter& filter) {
  double saving = 0;
  for (int j = 0; j < filter.count; ++j) {
    saving += filter.taps[j] * (2 * target_[j] - row_times(j, filter));
    co_await slicer.spend(tap_product_cost * filter.count);
  }
  co_return saving;
}

CopySolver::PlainFit CopySolver::plain_at(double offset) const noexcept {
  Filter shape{plain_taps};
  for (int j = 0; j < plain_taps; ++j) shape.taps[j] = windowed_sinc(j - offset, Copy::sinc_half_width);
  const double pull = dot(target_.data(), shape.taps.data(), plain_taps);
  double stiffness = 0;
  for (int j = 0; j < plain_taps; ++j) stiffness += shape.taps[j] * row_times(j, shape);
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
    co_await slicer.spend(10 * tap_product_cost * plain_taps * plain_taps);
  }
  co_return best;
}

/// Levinson's recursion for the best taps. The ridge holds them to `prior` in bands that the signal leaves empty.
Task<CopySolver::Filter> CopySolver::fit_free(int count, double ridge, const Filter& prior) {
  const double power = band_[middle];
  Vector predictor{1};
  double error = power * (1 + ridge);
  Filter filter{count};
  const auto target = [&](int j) { return target_[j] + ridge * power * prior.taps[j]; };
  filter.taps[0] = target(0) / error;
  for (int order = 1; order < count; ++order) {
    const double* row = &band_[middle - order];
    const double reflection = -dot(predictor.data(), row, order) / error;
    for (int j = 0; 2 * j <= order; ++j) {
      const double low = predictor[j];
      const double high = predictor[order - j];
      predictor[j] = low + reflection * high;
      predictor[order - j] = high + reflection * low;
    }
    error *= 1 - reflection * reflection;
    const double step = (target(order) - dot(filter.taps.data(), row, order)) / error;
    for (int j = 0; j <= order; ++j) filter.taps[j] += step * predictor[order - j];
    co_await slicer.spend(5 * tap_product_cost * order);
  }
  co_return filter;
}

Task<double> CopySolver::aim(const CopySlope& slope, const Copy& copy) {
  std::reverse_copy(slope.curvature.begin(), slope.curvature.end(), band_.begin());
  std::copy(slope.curvature.begin(), slope.curvature.end(), &band_[middle]);
  Filter filter{copy.first_tap() + copy.tap_count()};
  std::copy(copy.taps.begin(), copy.taps.end(), filter.taps.begin());
  for (int j = 0; j < slope.taps; ++j) {
    target_[j] = row_times(j, filter) + slope.gradient[j];
    co_await slicer.spend(tap_product_cost * filter.count);
  }
  co_return co_await score(filter);
}

Task<bool> CopySolver::add_colour(const PlainFit& plain, int count, int start, double unsettled, Choice& best) {
  Filter prior{plain_taps};
  for (int j = 0; j < plain_taps; ++j)
    prior.taps[j] = plain.gain * windowed_sinc(j - plain.offset, Copy::sinc_half_width);
  const double least_saving = count * (best.copy.coloured() ? least_saving_per_late_tap : least_saving_per_tap);
  const double least_share = best.copy.coloured() ? 0 : least_colour_share;
  bool needs_colour = false;
  for (double ridge = lowest_ridge; ridge < highest_ridge; ridge *= ridge_ratio) {
    const Filter filter = co_await fit_free(count, ridge, prior);
    const double free_score = co_await score(filter);
    if (!(free_score - best.score > std::max(least_saving + least_share * free_score, unsettled))) break;

    Copy::Taps taps;
    std::ranges::transform(filter.taps, taps.begin(), [](double tap) { return static_cast<float>(tap); });
    const float peak = peak_gain(std::span(taps).first(count));
    co_await slicer.spend(peak_cost_per_tap * count);
    needs_colour = needs_colour || peak < most_coloured_gain;
    if (peak * peak_margin(count) > highest_sane_peak(plain.gain)) continue;
    const float gain = plain.gain < 0 ? -peak : peak;
    best = {{.delay = best.copy.delay, .gain = gain, .filter_taps = count, .start = start, .taps = taps}, free_score};
    break;
  }
  co_return needs_colour;
}

Task<double> CopySolver::step(const CopySlope& slope, Copy& copy, int most_taps) {
  if (!(slope.curvature[0] > least_curvature)) co_return 0;
  const double score_before = co_await aim(slope, copy);
  const PlainFit plain = co_await fit_plain(copy.delay - copy.start);
  Choice best{Copy::plain(copy.start + plain.offset, static_cast<float>(plain.gain)), plain.score};
  const bool may_ring = !copy.coloured() && std::abs(plain.gain) > ringing_gain;
  const double unsettled = may_ring ? 2 * (plain.score - score_before) : 0;
  bool needs_colour = false;
  for (const int count : {Copy::short_length, slope.taps}) {
    if (count > most_taps || std::abs(plain.gain) > most_gain_to_colour) break;
    const bool wants_colour = co_await add_colour(plain, count, copy.start, unsettled, best);
    needs_colour = needs_colour || wants_colour;
    if (!best.copy.coloured() && !needs_colour) break;
  }
  // The old filter stays if no sane new one was found, and a plain copy would be worse.
  if (needs_colour && best.score < score_before && best.copy.filter_taps < copy.filter_taps) co_return 0;
  copy = best.copy;
  co_return best.score - score_before;
}

}  // namespace echoform
