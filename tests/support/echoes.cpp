#include "tests/support/echoes.hpp"

#include <cmath>
#include <numbers>

namespace echoform::test {
namespace {

Signal fractionally_delayed(const Signal& source, double frames) {
  constexpr int half = 100;
  const auto whole = static_cast<size_t>(frames);
  if (frames == static_cast<double>(whole)) return delayed(source, whole);
  Signal sinc(2 * half + 1);
  for (int i = 0; i <= 2 * half; ++i) {
    const double angle = std::numbers::pi * (i - half - (frames - static_cast<double>(whole)));
    sinc[i] = static_cast<float>(std::sin(angle) / angle * std::pow(std::cos(angle / (2 * half + 2)), 4));
  }
  return delayed(convolved(source, sinc), whole - half);
}

}  // namespace

Signal with_echoes(const Signal& source, int rate, const std::vector<TestEcho>& echoes) {
  Signal sum = source;
  for (const TestEcho& echo : echoes) {
    const Signal copy = fractionally_delayed(source, echo.delay_s * rate);
    const double keep = echo.muffle_hz > 0 ? std::exp(-2 * std::numbers::pi * echo.muffle_hz / rate) : 0;
    double state = 0;
    for (size_t i = 0; i < sum.size(); ++i) {
      state = keep * state + (1 - keep) * copy[i];
      const double now_s = static_cast<double>(i) / rate;
      if (now_s >= echo.from_s && now_s < echo.to_s) sum[i] += static_cast<float>(echo.gain * state);
    }
  }
  for (float& sample : sum) sample = std::round(sample * 32768) / 32768;
  return sum;
}

Signal drum_loop(int rate, double seconds) {
  Signal bar(static_cast<size_t>(0.9 * rate));
  for (unsigned hit = 0; hit < 4; ++hit) {
    Signal drum = decaying_noise(0.1 + 0.1 * hit, 0.9, rate, 0.2F, hit);
    drum[0] = 0;
    bar = mixed(bar, delayed(drum, hit * bar.size() / 4));
  }
  Signal loop;
  while (static_cast<double>(loop.size()) < seconds * rate) loop = joined(loop, bar);
  return loop;
}

Signal held_note(int rate, double seconds) {
  Signal note = noise(static_cast<size_t>(seconds * rate), 1, 1e-4F);
  for (int harmonic = 1; harmonic <= 30; ++harmonic)
    note = mixed(note, sine(note.size(), 55.0 * harmonic, rate), 0.4 / harmonic);
  return note;
}

void MemoryTrack::read(int channel, int64_t start, std::span<float> to) const {
  for (float& sample : to) {
    sample = start >= 0 && start < frames() ? samples[channel][start] : 0;
    ++start;
  }
}

void MemoryTrack::write(int channel, int64_t start, std::span<const float> from) {
  for (const float sample : from) samples[channel].at(start++) = sample;
}

}  // namespace echoform::test
