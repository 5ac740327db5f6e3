#include "common/removers/cancel/linear/loudspeaker_curve.hpp"

#include <algorithm>
#include <utility>

#include "common/blocks/vector/simd.hpp"

namespace echoform::cancel {
namespace {

constexpr double curve_hz = 7000;
/// The amounts are learnt through this many taps of the path, from the direct sound on.
constexpr int curve_taps = 6;
constexpr float least_peak = 1e-4F;
/// How long evidence lasts. Shorter follows a volume knob sooner; longer is more exact.
constexpr double evidence_s = 0.8;
/// The evidence that the loudspeaker is straight, and more that only slows the first steps.
constexpr double straight_evidence = 3;
constexpr double step_damping = 100;
/// Scaling the diagonal by this keeps the matrix positive, although its sums were rounded to single precision.
constexpr double diagonal_margin = 1.0001;
constexpr double most_amount = 4;
/// When the peak rises, the evidence falls by this power of the rise, since quieter sound says little about louder.
constexpr double staleness_power = 8;

using Column = std::array<double, LoudspeakerCurve::shapes>;

/// By Gauss-Jordan elimination, which needs no pivots on a positive matrix.
Column solve_positive(std::array<Column, LoudspeakerCurve::shapes> matrix, Column values) {
  for (size_t k = 0; k < values.size(); ++k) {
    for (size_t row = 0; row < values.size(); ++row) {
      if (row == k) continue;
      const double factor = matrix[row][k] / matrix[k][k];
      for (size_t j = k; j < values.size(); ++j) matrix[row][j] -= factor * matrix[k][j];
      values[row] -= factor * values[k];
    }
  }
  for (size_t k = 0; k < values.size(); ++k) values[k] /= matrix[k][k];
  return values;
}

/// The shapes at a sample, as a share of the peak. The odd ones are polynomials that are nearly free of plain gain for
/// a voice, since that is the path filter's to learn.
std::array<float, LoudspeakerCurve::shapes> shapes_at(float sample) {
  const float x = std::min(std::max(sample, -1.0F), 1.0F);
  const float size = std::abs(x);
  const float quadratic = x * (size - 0.3F);
  const float cubic = x * (size * (size - 0.85F) + 0.135F);
  const float quartic = x * (size * (size * (size - 1.4F) + 0.53F) - 0.048F);
  return {quadratic, cubic, x * x, quartic};
}

}  // namespace

LoudspeakerCurve::LoudspeakerCurve(const Grid& grid)
    : size_(grid.size),
      forgetting_(grid.smoothing(evidence_s)),
      bins_(grid.bins_under(curve_hz)),
      samples_(grid.size),
      shaped_(shapes, FrameHistory(PathFilter::lead + curve_taps, bins_)),
      heard_(shapes, Frame(bins_)) {}

void LoudspeakerCurve::reset() noexcept {
  for (FrameHistory& history : shaped_) history.clear();
  peak_ = least_peak;
  amounts_ = {};
  information_ = {};
}

void LoudspeakerCurve::note_peak(const float* samples, int count) noexcept {
  const float before = peak_;
  const float excess =
      simd::vectorised_sum(count, [=](int i) { return std::max(std::abs(samples[i]) - before, 0.0F); });
  if (excess == 0) return;
  for (int i = 0; i < count; ++i) peak_ = std::max(peak_, std::abs(samples[i]));
  peak_ = std::min(peak_, 1.0F);
  const double kept = std::pow(before / peak_, staleness_power);
  for (Column& row : information_) {
    for (double& value : row) value *= kept;
  }
}

void LoudspeakerCurve::add_bent(const float* samples, float scale, float* sums) const noexcept {
  if (scale == 0) return;
  std::array<float, shapes> amounts{};
  for (int k = 0; k < shapes; ++k) amounts[k] = peak_ * static_cast<float>(amounts_[k]);
  simd::vectorised(size_, [=, inverse = 1 / peak_](int i) {
    const auto values = shapes_at(samples[i] * inverse);
    float bent = samples[i];
    for (int k = 0; k < shapes; ++k) bent += amounts[k] * values[k];
    sums[i] += scale * bent;
  });
}

void LoudspeakerCurve::observe(const float* samples, int age, FilterBank& bank, const PhaseRamp& alignment) noexcept {
  const auto observe_shape = [&]<int shape>() {
    simd::vectorised(size_, [=, out = samples_.data(), inverse = 1 / peak_, size = peak_](int i) {
      out[i] = size * shapes_at(samples[i] * inverse)[shape];
    });
    FrameHistory& history = shaped_[shape];
    history.advance();
    history[0].clear();
    bank.analyse(samples_.data(), history[age]);
    alignment.advance(history[age]);
  };
  [&]<int... shape>(std::integer_sequence<int, shape...>) { (observe_shape.template operator()<shape>(), ...); }
  (std::make_integer_sequence<int, shapes>());
}

void LoudspeakerCurve::learn(const PathFilter& path, const Frame& error, const Buffer& weights) noexcept {
  const auto product = [&](const Frame& a, const Frame& b) {
    return independent_share * simd::vectorised_sum(bins_, [&](int bin) {
             return weights[bin] * (a.real[bin] * b.real[bin] + a.imaginary[bin] * b.imaginary[bin]);
           });
  };
  Column slope{};
  const double kept = 1 - forgetting_;
  for (int k = 0; k < shapes; ++k) {
    heard_[k].clear();
    path.apply(0, 0, shaped_[k], 0, heard_[k]);
    slope[k] = product(heard_[k], error) - forgetting_ * straight_evidence * amounts_[k];
    for (int j = 0; j <= k; ++j)
      information_[j][k] = information_[k][j] = kept * information_[k][j] + product(heard_[k], heard_[j]);
  }
  auto damped = information_;
  for (int k = 0; k < shapes; ++k) damped[k][k] = diagonal_margin * damped[k][k] + straight_evidence + step_damping;
  const Column step = solve_positive(damped, slope);
  for (int k = 0; k < shapes; ++k) amounts_[k] = std::clamp(amounts_[k] + step[k], -most_amount, most_amount);
}

}  // namespace echoform::cancel
