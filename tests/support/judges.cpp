#include "tests/support/judges.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

namespace echoform::test {
namespace {

// The paper's figures.
constexpr double estoi_rate = 10000;
constexpr size_t estoi_frame = 256, estoi_hop = 128, estoi_bits = 9, estoi_bands = 15, segment_frames = 30;
constexpr double silence_share = 1e-4;

using Thirds = std::array<double, estoi_bands>;

Signal windowed(View signal, size_t start) {
  Signal frame(estoi_frame);
  for (size_t i = 0; i < estoi_frame; ++i)
    frame[i] = static_cast<float>(
        signal[start + i] * std::pow(std::sin(std::numbers::pi * static_cast<double>(i + 1) / (estoi_frame + 1)), 2));
  return frame;
}

/// Without the frames in which `wanted` is 40 dB under its loudest.
Signal without_pauses(View signal, View wanted) {
  std::vector<double> energies;
  for (size_t start = 0; start + estoi_frame <= wanted.size(); start += estoi_hop)
    energies.push_back(energy(windowed(wanted, start)));
  const double least = silence_share * *std::ranges::max_element(energies);
  Signal kept(estoi_hop);
  for (size_t k = 0; k < energies.size(); ++k) {
    if (energies[k] <= least) continue;
    const Signal frame = windowed(signal, k * estoi_hop);
    kept.resize(kept.size() + estoi_hop);
    std::transform(frame.begin(), frame.end(), kept.end() - estoi_frame, kept.end() - estoi_frame, std::plus());
  }
  return kept;
}

std::vector<Thirds> third_octaves(View signal) {
  std::vector<Thirds> frames;
  for (size_t start = 0; start + estoi_frame <= signal.size(); start += estoi_hop) {
    Bins bins(1U << estoi_bits);
    std::ranges::copy(windowed(signal, start), bins.begin());
    transform(bins, true);
    const auto edge = [&](size_t band) {
      return static_cast<size_t>(std::lround(150 * std::exp2((static_cast<double>(band) - 0.5) / 3) *
                                             static_cast<double>(bins.size()) / estoi_rate));
    };
    Thirds& thirds = frames.emplace_back();
    for (size_t band = 0; band < estoi_bands; ++band) {
      for (size_t bin = edge(band); bin < edge(band + 1); ++bin) {
        size_t reversed = 0;
        for (size_t bit = 0; bit < estoi_bits; ++bit) reversed = reversed << 1U | (bin >> bit & 1U);
        thirds[band] += std::norm(bins[reversed]);
      }
      thirds[band] = std::sqrt(thirds[band]);
    }
  }
  return frames;
}

/// To a mean of 0 and a length of 1.
template <class Value>
void normalise(size_t count, Value value) {
  double mean = 0;
  double squares = 1e-40;
  for (size_t k = 0; k < count; ++k) mean += value(k) / static_cast<double>(count);
  for (size_t k = 0; k < count; ++k) squares += (value(k) - mean) * (value(k) - mean);
  for (size_t k = 0; k < count; ++k) value(k) = (value(k) - mean) / std::sqrt(squares);
}

std::vector<Thirds> pattern(const std::vector<Thirds>& frames, size_t first) {
  std::vector<Thirds> segment(&frames[first], &frames[first] + segment_frames);
  for (size_t band = 0; band < estoi_bands; ++band)
    normalise(segment_frames, [&](size_t k) -> double& { return segment[k][band]; });
  for (Thirds& frame : segment) normalise(estoi_bands, [&](size_t k) -> double& { return frame[k]; });
  return segment;
}

}  // namespace

double si_sdr(View wanted, View result) {
  const double shared = std::inner_product(wanted.begin(), wanted.end(), result.begin(), 0.0);
  return sdr(scaled(joined({}, wanted), shared / energy(wanted)), result);
}

double estoi(View wanted, View result, double rate) {
  const Signal clean = resampled(wanted, rate, estoi_rate);
  const auto theirs = third_octaves(without_pauses(clean, clean));
  const auto ours = third_octaves(without_pauses(resampled(result.first(wanted.size()), rate, estoi_rate), clean));
  double sum = 0;
  double count = 0;
  for (size_t first = 0; first + segment_frames <= theirs.size(); ++first) {
    const auto a = pattern(theirs, first);
    const auto b = pattern(ours, first);
    for (size_t k = 0; k < segment_frames; ++k, ++count)
      sum = std::inner_product(a[k].begin(), a[k].end(), b[k].begin(), sum);
  }
  return sum / count;
}

}  // namespace echoform::test
