#include "tests/support/reverbs.hpp"

#include <fftw3.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <vector>

namespace echoform::test {
namespace {

constexpr double density_window_s = 0.02;

double raised_sine(double share) { return std::pow(std::sin(std::numbers::pi * share), 2); }

Signals from_onset(Signals response) {
  const double threshold = std::max(peak(response[0]), peak(response[1])) / 10;
  size_t onset = 0;
  while (std::abs(response[0][onset]) < threshold && std::abs(response[1][onset]) < threshold) ++onset;
  for (Signal& channel : response) channel = joined({}, part(channel, onset));
  return response;
}

void add_density_times(View channel, double rate, ReverbSound& sound) {
  constexpr int last_ms = 400;
  const auto window = static_cast<size_t>(density_window_s * rate);
  int dense_from = last_ms;
  int sparse_until = 0;
  for (int centre_ms = 10; centre_ms < last_ms; ++centre_ms) {
    const auto start = static_cast<size_t>((centre_ms - 10) * rate / 1000);
    if (start + window > channel.size()) break;
    const double density = echo_density(part(channel, start, start + window));
    if (density >= 0.95) dense_from = std::min(dense_from, centre_ms);
    if (density < 0.8) sparse_until = centre_ms;
  }
  sound.dense_from_ms += dense_from / 2.0;
  sound.sparse_until_ms += sparse_until / 2.0;
}

double tallest_mode_db(View channel, double decay_s, double rate) {
  constexpr double tapered_share = 0.1;
  const auto decay_frames = static_cast<size_t>(decay_s * rate);
  Signal tail = joined({}, part(channel, decay_frames / 10, 6 * decay_frames / 10));
  const auto size = static_cast<double>(tail.size());
  for (size_t i = 0; i < tail.size(); ++i) {
    const auto frame = static_cast<double>(i);
    const double to_edge = std::min(frame, size - frame) / size;
    const double taper = raised_sine(std::min(to_edge / tapered_share, 1.0) / 2);
    tail[i] *= static_cast<float>(taper * std::pow(1000.0, frame / rate / decay_s));
  }
  std::vector<std::complex<float>> spectrum(tail.size() / 2 + 1);
  fftwf_plan plan = fftwf_plan_dft_r2c_1d(static_cast<int>(tail.size()), tail.data(),
                                          reinterpret_cast<fftwf_complex*>(spectrum.data()), FFTW_ESTIMATE);
  fftwf_execute(plan);
  fftwf_destroy_plan(plan);

  const auto bin_at = [&](double hz) { return static_cast<size_t>(hz * size / rate); };
  const size_t reach = bin_at(50);
  std::vector<float> around(2 * reach + 1);
  double tallest = 0;
  for (size_t bin = bin_at(200); bin < bin_at(5000); ++bin) {
    for (size_t k = 0; k < around.size(); ++k) around[k] = std::norm(spectrum[bin - reach + k]);
    std::nth_element(around.begin(), around.begin() + static_cast<std::ptrdiff_t>(reach), around.end());
    tallest = std::max<double>(tallest, std::norm(spectrum[bin]) / around[reach]);
  }
  return db(tallest);
}

double largest_correlation(const Signals& response, double rate) {
  double largest = 0;
  for (size_t lag = 0; lag <= static_cast<size_t>(rate / 1000); ++lag) {
    for (const int side : {0, 1})
      largest = std::max(largest, std::abs(correlation(response[side], delayed(response[1 - side], lag))));
  }
  return largest;
}

double mono_loss_db(const Signal& left, const Signal& right) {
  return db(2 * (energy(left) + energy(right)) / energy(mixed(left, right)));
}

}  // namespace

Signal octave_of(View signal, double hz, double rate) {
  using Complex = std::complex<double>;
  const double low = std::tan(std::numbers::pi * hz / std::numbers::sqrt2 / rate);
  const double high = std::tan(std::numbers::pi * hz * std::numbers::sqrt2 / rate);
  // Each pole of the low-pass becomes two of the band-pass. Of each conjugate pair, one stands for a section.
  const Complex slanted = std::polar((high - low) / 2, 2 * std::numbers::pi / 3);
  const Complex real = -(high - low) / 2;
  const auto offset = [&](Complex half) { return std::sqrt(half * half - low * high); };
  Signal result = joined({}, signal);
  for (const Complex analogue : {slanted + offset(slanted), slanted - offset(slanted), real + offset(real)}) {
    const Complex pole = (1.0 + analogue) / (1.0 - analogue);
    const double gain = (high - low) / std::norm(1.0 - analogue);
    double last = 0;
    double before_last = 0;
    for (float& sample : result) {
      const double now = sample + 2 * pole.real() * last - std::norm(pole) * before_last;
      sample = static_cast<float>(gain * (now - before_last));
      before_last = last;
      last = now;
    }
  }
  return result;
}

double t30_of(const Signals& response, double rate) {
  double total = 0;
  for (const Signal& channel : response) total += energy(channel);
  double left = total;
  double count = 0;
  double sum = 0;
  double weighted_sum = 0;
  for (size_t i = 0; i < response[0].size() && db(left / total) > -35; ++i) {
    if (const double level = db(left / total); level < -5) {
      sum += level;
      weighted_sum += count++ * level;
    }
    for (const Signal& channel : response) left -= static_cast<double>(channel[i]) * channel[i];
  }
  const double db_per_frame = (weighted_sum - sum * (count - 1) / 2) / (count * (count * count - 1) / 12);
  return -60 / db_per_frame / rate;
}

double octave_t30_of(const Signals& response, double hz, double rate) {
  Signals band;
  for (const Signal& channel : response) band.push_back(octave_of(channel, hz, rate));
  return t30_of(band, rate);
}

double echo_density(View window) {
  const auto size = static_cast<double>(window.size());
  const auto weight = [&](size_t i) { return raised_sine((static_cast<double>(i) + 0.5) / size) * 2 / size; };
  double power = 0;
  for (size_t i = 0; i < window.size(); ++i) power += weight(i) * window[i] * window[i];
  double outside = 0;
  for (size_t i = 0; i < window.size(); ++i) outside += window[i] * window[i] > power ? weight(i) : 0;
  return outside / std::erfc(1 / std::numbers::sqrt2);
}

double correlation(const Signal& a, const Signal& b) {
  return (energy(mixed(a, b)) - energy(a) - energy(b)) / 2 / std::sqrt(energy(a) * energy(b));
}

ReverbSound measure_reverb(Signals response, double rate) {
  response = from_onset(std::move(response));
  ReverbSound sound{};
  sound.decay_s = (octave_t30_of(response, 500, rate) + octave_t30_of(response, 1000, rate)) / 2;
  for (const Signal& channel : response) {
    add_density_times(channel, rate, sound);
    sound.tallest_mode_db += tallest_mode_db(channel, sound.decay_s, rate) / 2;
  }
  sound.correlation = largest_correlation(response, rate);
  sound.mono_loss_db = mono_loss_db(response[0], response[1]);
  for (const double hz : octaves_hz) {
    if (3 * hz > rate) break;
    const double loss = mono_loss_db(octave_of(response[0], hz, rate), octave_of(response[1], hz, rate));
    sound.worst_mono_loss_db = std::max(sound.worst_mono_loss_db, loss);
  }
  return sound;
}

}  // namespace echoform::test
