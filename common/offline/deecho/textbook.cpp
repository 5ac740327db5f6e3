#include "common/offline/deecho/textbook.hpp"

#include <bit>
#include <numeric>

#include "common/blocks/fft/fft.hpp"
#include "common/removers/deecho/echo.hpp"

namespace echoform {

/// Each piece is correlated with itself and the one before. Delayed by half the transform, a spectrum's odd bins change
/// their sign, so one transform a piece will do.
std::vector<double> autocorrelation(const Track& track, int lags, const ProgressCallback& progress) {
  const auto piece = static_cast<int>(std::bit_ceil<unsigned>(lags));
  const RealFft fft(2 * piece);
  Buffer samples(fft.size());
  Spectrum now(fft.bins());
  std::vector<Spectrum> before(track.channels(), now);
  std::vector<std::complex<double>> sums(fft.bins());
  for (int64_t start = 0; start < track.frames(); start += piece) {
    progress(static_cast<double>(start) / static_cast<double>(track.frames()));
    for (int channel = 0; channel < track.channels(); ++channel) {
      track.read(channel, start, std::span(samples).first(piece));
      fft.forward(samples.data(), now.data());
      for (int k = 0; k < fft.bins(); ++k) {
        const float sign = k % 2 == 0 ? 1 : -1;
        sums[k] += times(now[k], std::conj(now[k] + sign * before[channel][k]));
      }
      now.swap(before[channel]);
    }
  }
  std::ranges::transform(sums, now.begin(), [&](auto sum) { return Complex(sum / static_cast<double>(fft.size())); });
  fft.inverse(now.data(), samples.data());
  return {samples.begin(), samples.begin() + lags};
}

double textbook_strength(double at_zero, double at_delay) {
  const double root = std::sqrt(std::max(at_zero * at_zero - 4 * at_delay * at_delay, 0.0));
  constexpr double most_stable = 0.99;
  return std::clamp(2 * at_delay / (at_zero + root), -most_stable, most_stable);
}

std::vector<FoundEcho> remove_echo_by_textbook(Track& track, const ProgressCallback& progress) {
  const auto r = autocorrelation(track, static_cast<int>(longest_echo_s * track.rate()) + 1, progress);
  if (r[0] <= 0) return {};
  // The peak at zero, with the voice's pitch on its flank, is over by then.
  constexpr double first_lag_s = 0.02;
  const auto peak = std::max_element(r.begin() + static_cast<int>(first_lag_s * track.rate()), r.end(),
                                     [](double a, double b) { return std::abs(a) < std::abs(b); });
  const int64_t delay = peak - r.begin();
  const double strength = textbook_strength(r[0], *peak);

  FoundEcho found{{.delay_s = static_cast<double>(delay) / track.rate(), .strength = strength}};
  found.to_s = static_cast<double>(track.frames()) / track.rate();
  std::vector<float> past(delay);
  std::vector<float> samples;
  for (int channel = 0; channel < track.channels(); ++channel) {
    found.channels.push_back(channel);
    for (int64_t start = 0; start < track.frames(); start += delay) {
      progress(1);
      samples.resize(std::min(delay, track.frames() - start));
      track.read(channel, start, samples);
      track.read(channel, start - delay, past);
      for (size_t i = 0; i < samples.size(); ++i) samples[i] -= static_cast<float>(strength) * past[i];
      track.write(channel, start, samples);
    }
  }
  return {found};
}

}  // namespace echoform
