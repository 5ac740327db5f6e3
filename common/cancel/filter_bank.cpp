#include "common/cancel/filter_bank.hpp"

#include <numbers>
#include <numeric>

#include "common/blocks/simd.hpp"

namespace echoform::cancel {
namespace {

/// Trades leakage from near bins against leakage from far ones.
constexpr double kaiser_beta = 6;
constexpr int bessel_terms = 25;
/// The power of the sine that tapers the synthesis window. Lower averages the frames better; higher joins them more
/// smoothly when their gains differ.
constexpr double taper_power = 0.6;

/// A Kaiser window's shape at `place` from 0 to 1, by the series of the Bessel function. The series' first term is left
/// out, since a step at the ends would spread a bass drum over the whole spectrum.
double kaiser_at(double place) {
  const double quarter_square = kaiser_beta * kaiser_beta * place * (1 - place);
  double sum = 0;
  double term = 1;
  for (int k = 1; k < bessel_terms; ++k) {
    term *= quarter_square / (k * k);
    sum += term;
  }
  return sum;
}

}  // namespace

FilterBank::FilterBank(const Grid& grid, int latency_hops)
    : fft_(grid.size),
      analysis_(grid.size),
      synthesis_(latency_hops * grid.hop()),
      samples_(grid.size),
      spectrum_(fft_.bins()) {
  for (int i = 0; i < grid.size; ++i) analysis_[i] = static_cast<float>(kaiser_at((i + 0.5) / grid.size));
  const float area = std::accumulate(analysis_.begin(), analysis_.end(), 0.0F);
  for (float& weight : analysis_) weight /= area;

  // The products of the two windows, a hop apart, must add up to one.
  const float* kept = &analysis_[grid.size - latency()];
  Buffer overlapped(grid.hop());
  for (int i = 0; i < latency(); ++i) {
    const double taper = std::sin(std::numbers::pi * (i + 0.5) / latency());
    synthesis_[i] = static_cast<float>(std::pow(taper, taper_power));
    overlapped[i % grid.hop()] += synthesis_[i] * kept[i];
  }
  for (int i = 0; i < latency(); ++i) synthesis_[i] /= overlapped[i % grid.hop()] * static_cast<float>(grid.size);

  const auto energy = [](const Buffer& window) {
    return std::inner_product(window.begin(), window.end(), window.begin(), 0.0F);
  };
  noise_loss_ = 1 / (Grid::hops_a_frame * energy(analysis_) * energy(synthesis_));
}

void FilterBank::analyse(const float* samples, Frame& frame) noexcept {
  simd::vectorised(fft_.size(), [&](int i) { samples_[i] = analysis_[i] * samples[i]; });
  fft_.forward(samples_.data(), spectrum_.data());
  const int bins = std::min(fft_.bins(), static_cast<int>(frame.real.size()));
  simd::vectorised(bins, [&](int bin) { frame.set(bin, {spectrum_[bin].real(), spectrum_[bin].imag()}); });
}

void FilterBank::synthesise(const Frame& frame, float* sums) noexcept {
  simd::vectorised(fft_.bins(), [&](int bin) { spectrum_[bin] = frame.at(bin); });
  fft_.inverse(spectrum_.data(), samples_.data());
  const float* newest = &samples_[fft_.size() - latency()];
  simd::vectorised(latency(), [&](int i) { sums[i] += synthesis_[i] * newest[i]; });
}

void PhaseRamp::set(double samples) noexcept {
  const double angle = -2 * std::numbers::pi * std::fmod(samples, size_) / size_;
  const auto bins = static_cast<int>(turns_.real.size());
  turns_.set(0, 1);
  // Each round doubles the bins that are known.
  for (int known = 1; known < bins; known *= 2) {
    const Complex step(std::polar(1.0, angle * known));
    simd::vectorised(std::min(known, bins - known),
                     [&](int bin) { turns_.set(known + bin, times(turns_.at(bin), step)); });
  }
}

void PhaseRamp::turn(Frame& frame, float direction) const noexcept {
  simd::vectorised(static_cast<int>(frame.real.size()), [&](int bin) {
    frame.set(bin, times(frame.at(bin), {turns_.real[bin], direction * turns_.imaginary[bin]}));
  });
}

}  // namespace echoform::cancel
