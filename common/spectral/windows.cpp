#include "common/spectral/windows.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

namespace echoform {
namespace {

template <class Shape>
Buffer sampled(int size, double offset, Shape shape) {
  Buffer window(size);
  for (int i = 0; i < size; ++i) window[i] = static_cast<float>(shape((i + offset) / size));
  return window;
}

double half_sine(double place) { return std::sin(std::numbers::pi * place); }

}  // namespace

Buffer hann_window(int size) {
  return sampled(size, 0, [](double place) { return half_sine(place) * half_sine(place); });
}

Buffer root_hann_window(int size) { return sampled(size, 0, half_sine); }

Buffer sine_window(int size, double exponent) {
  return sampled(size, 0.5, [=](double place) { return std::pow(half_sine(place), exponent); });
}

/// By the series of the Bessel function. Its first term is left out, since a step at the ends would spread a bass drum
/// over the whole spectrum.
Buffer kaiser_window(int size, double beta) {
  Buffer window = sampled(size, 0.5, [=](double place) {
    constexpr int terms = 25;
    const double quarter_square = beta * beta * place * (1 - place);
    double sum = 0;
    double term = 1;
    for (int k = 1; k < terms; ++k) {
      term *= quarter_square / (k * k);
      sum += term;
    }
    return sum;
  });
  const float area = std::accumulate(window.begin(), window.end(), 0.0F);
  for (float& weight : window) weight /= area;
  return window;
}

Buffer synthesis_window(const Buffer& analysis, Buffer taper, int hop) {
  // A taper of one hop that starts from 0 has nothing to overlap that start.
  constexpr float least_overlap = 1e-20F;
  const float* covered = &analysis[analysis.size() - taper.size()];
  Buffer overlaps(hop);
  for (size_t i = 0; i < taper.size(); ++i) overlaps[i % hop] += taper[i] * covered[i];
  // The two transforms multiply by the size.
  const auto size = static_cast<float>(analysis.size());
  for (size_t i = 0; i < taper.size(); ++i) taper[i] /= overlaps[i % hop] * size + least_overlap;
  return taper;
}

}  // namespace echoform
