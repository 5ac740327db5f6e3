#include "tests/support/signals.hpp"

#include <soxr.h>

#include <algorithm>
#include <bit>
#include <complex>
#include <numbers>
#include <random>

#include "tests/support/files.hpp"

namespace echoform::test {

void transform(Bins& x, bool forward) {
  for (size_t step = 1; step < x.size(); step *= 2) {
    const size_t half = forward ? x.size() / 2 / step : step;
    const auto turn = std::polar(1.0, (forward ? -1 : 1) * std::numbers::pi / static_cast<double>(half));
    for (size_t start = 0; start < x.size(); start += 2 * half) {
      std::complex<double> twiddle = 1;
      for (size_t i = start; i < start + half; ++i, twiddle *= turn) {
        const auto other = forward ? x[i + half] : x[i + half] * twiddle;
        x[i + half] = forward ? (x[i] - other) * twiddle : x[i] - other;
        x[i] += other;
      }
    }
  }
}

Signal resampled(View signal, double from_rate, double to_rate) {
  Signal result(static_cast<size_t>(static_cast<double>(signal.size()) * to_rate / from_rate));
  size_t made = 0;
  soxr_oneshot(from_rate, to_rate, 1, signal.data(), signal.size(), nullptr, result.data(), result.size(), &made,
               nullptr, nullptr, nullptr);
  return result;
}

Signal noise(size_t frames, unsigned seed, float peak) {
  std::mt19937 random(seed);
  Signal signal(frames);
  for (float& sample : signal) sample = peak * (static_cast<float>(random()) / 2147483648.0F - 1);
  return signal;
}

Signal sine(size_t frames, double hz, double rate, float peak) {
  Signal signal(frames);
  for (size_t i = 0; i < frames; ++i)
    signal[i] = static_cast<float>(peak * std::sin(2 * std::numbers::pi * hz * static_cast<double>(i) / rate));
  return signal;
}

Signal impulse(size_t frames) {
  Signal signal(frames);
  signal.at(0) = 1;
  return signal;
}

Signal speech(int rate, double seconds, double from_s) {
  static const Signal reading = [] {
    Signal all;
    for (const char* number : {"0870", "0880", "0890", "0920", "0930"}) {
      all = joined(
          all,
          read_audio(std::string("/usr/share/pocketsphinx/test/data/librivox/sense_and_sensibility_01_austen_64kb-") +
                     number + ".wav")
              .channels[0]);
    }
    return scaled(all, 0.25 / peak(all));
  }();
  const View source =
      part(reading, static_cast<size_t>(from_s * 16000), static_cast<size_t>((from_s + seconds) * 16000));
  Signal signal(static_cast<size_t>(seconds * rate));
  const soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, 0);
  soxr_oneshot(16000, rate, 1, source.data(), source.size(), nullptr, signal.data(), signal.size(), nullptr, nullptr,
               &quality, nullptr);
  return signal;
}

Signal joined(Signal first, View second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Signal scaled(Signal signal, double gain) {
  for (float& sample : signal) sample = static_cast<float>(sample * gain);
  return signal;
}

Signal delayed(View signal, size_t frames) {
  Signal result = joined(Signal(frames), signal);
  result.resize(signal.size());
  return result;
}

Signal mixed(Signal first, View second, double second_gain) {
  for (size_t i = 0; i < std::min(first.size(), second.size()); ++i)
    first[i] = static_cast<float>(first[i] + second_gain * second[i]);
  return first;
}

Signal convolved(View signal, View response) {
  Signal result(signal.size() + response.size() - 1);
  Bins a(signal.begin(), signal.end());
  Bins b(response.begin(), response.end());
  for (Bins* x : {&a, &b}) {
    x->resize(std::bit_ceil(result.size()));
    transform(*x, true);
  }
  for (size_t i = 0; i < a.size(); ++i) a[i] *= b[i];
  transform(a, false);
  for (size_t i = 0; i < result.size(); ++i)
    result[i] = static_cast<float>(a[i].real() / static_cast<double>(a.size()));
  return result;
}

Signal low_passed(View signal, double hz, double rate) {
  constexpr int reach = 128;
  Signal kernel;
  for (int i = -reach; i <= reach; ++i) {
    const double angle = std::numbers::pi * i;
    const double sinc = i == 0 ? 2 * hz / rate : std::sin(2 * angle * hz / rate) / angle;
    const double blackman = 0.42 + 0.5 * std::cos(angle / reach) + 0.08 * std::cos(2 * angle / reach);
    kernel.push_back(static_cast<float>(sinc * blackman));
  }
  return joined({}, part(convolved(signal, kernel), reach, reach + signal.size()));
}

Signal decaying_noise(double rt60_s, double seconds, int rate, float level, unsigned seed) {
  Signal response = noise(static_cast<size_t>(seconds * rate), seed, level);
  for (size_t i = 0; i < response.size(); ++i)
    response[i] *= static_cast<float>(std::pow(1e-3, static_cast<double>(i) / rate / rt60_s));
  response[0] = 1;
  return response;
}

View part(View signal, size_t from, size_t to) {
  return signal.first(std::min(to, signal.size())).subspan(std::min(from, signal.size()));
}

double energy(View signal) {
  double sum = 0;
  for (const double sample : signal) sum += sample * sample;
  return sum;
}

double peak(View signal) {
  double largest = 0;
  for (const double sample : signal) largest = std::isnan(sample) ? INFINITY : std::max(largest, std::abs(sample));
  return largest;
}

double db(double power_ratio) { return 10 * std::log10(power_ratio); }

double sdr(View wanted, View actual) {
  if (actual.size() < wanted.size() || energy(wanted) == 0)
    throw std::invalid_argument("the result is too short, or nothing is wanted");
  return -db(energy(mixed({wanted.begin(), wanted.end()}, actual, -1)) / energy(wanted) + 1e-30);
}

double magnitude_at(View signal, double hz, double rate) {
  std::complex<double> sum;
  for (size_t i = 0; i < signal.size(); ++i)
    sum += static_cast<double>(signal[i]) * std::polar(1.0, -2 * std::numbers::pi * hz * static_cast<double>(i) / rate);
  return std::abs(sum);
}

}  // namespace echoform::test
