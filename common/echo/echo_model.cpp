#include "common/echo/echo_model.hpp"

#include <cmath>
#include <numbers>
#include <utility>

#include "common/blocks/simd.hpp"

namespace echoform {

Echo Echo::plain(double delay, float gain) noexcept {
  Echo echo{.delay = delay, .gain = gain, .start = static_cast<int>(std::lround(delay)) - lead};
  for (int j = lead - sinc_half_width; j <= lead + sinc_half_width; ++j) {
    echo.taps[j] = gain * static_cast<float>(windowed_sinc(echo.start + j - delay, sinc_half_width));
  }
  return echo;
}

void Echo::scale(float factor) noexcept {
  gain *= factor;
  for (float& tap : taps) tap *= factor;
}

float EchoModel::loop_gain() const noexcept {
  float sum = 0;
  for (const Echo& echo : *this) sum += std::abs(echo.gain) * (echo.coloured ? 1.01F : 1);
  return sum;
}

const Echo* EchoModel::at(double delay) const noexcept {
  const Echo* found = std::find_if(
      begin(), end(), [=](const Echo& echo) { return delay > echo.start && delay < echo.start + Echo::length; });
  return found == end() ? nullptr : found;
}

void EchoModel::put(const Echo& echo) noexcept {
  if (const Echo* old = at(echo.delay)) remove(static_cast<int>(old - begin()));
  add(echo);
  keep_stable();
}

void EchoModel::keep_stable() noexcept {
  const float sum = loop_gain();
  if (sum <= max_loop_gain * (1 + 1e-6F)) return;
  for (Echo& echo : *this) echo.scale(max_loop_gain / sum);
}

const Echo* EchoModel::strongest() const noexcept {
  return empty() ? nullptr : std::max_element(begin(), end(), [](const Echo& a, const Echo& b) {
    return std::abs(a.gain) < std::abs(b.gain);
  });
}

double EchoModel::longest_delay() const noexcept {
  double longest = 0;
  for (const Echo& echo : *this) longest = std::max(longest, echo.delay);
  return longest;
}

int EchoModel::independent(int frames) const noexcept {
  for (const Echo& echo : *this) {
    // Whole vectors leave no scalar remainder.
    if (echo.start < frames) frames = echo.start < 64 ? echo.start : echo.start / 64 * 64;
  }
  return frames;
}

double EchoModel::cost() const noexcept {
  double sum = 0.15;
  for (const Echo& echo : *this) sum += 0.02 * echo.tap_count();
  return sum;
}

void EchoModel::cancel(const float* x, float* y, int frames) const noexcept {
  for (int done = 0, count = 0; done < frames; done += count) {
    count = independent(std::min(frames - done, 2048));
    if (x != y) std::copy_n(x + done, count, y + done);
    for (const Echo& echo : *this) echo.subtract(y + done - echo.start, y + done, count);
  }
}

float peak_gain(const Echo::Taps& taps) noexcept {
  // Horner's rule at every frequency of a fine grid at once.
  constexpr int points = 640;
  std::array<float, points> real{};
  std::array<float, points> imaginary{};
  std::array<float, points> cosines{};
  std::array<float, points> sines{};
  const double step = std::numbers::pi / (points - 1);
  const double step_cosine = std::cos(step);
  const double step_sine = std::sin(step);
  double cosine = 1;
  double sine = 0;
  for (int k = 0; k < points; ++k) {
    cosines[k] = static_cast<float>(cosine);
    sines[k] = static_cast<float>(sine);
    cosine = cosine * step_cosine - std::exchange(sine, sine * step_cosine + cosine * step_sine) * step_sine;
  }
  simd::dispatch([&](auto) {
    for (const float tap : taps) {
      simd::for_each(points, [&](int k) {
        const float turned = real[k] * cosines[k] - imaginary[k] * sines[k];
        imaginary[k] = real[k] * sines[k] + imaginary[k] * cosines[k];
        real[k] = turned + tap;
      });
    }
  });
  float highest = 0;
  for (int k = 0; k < points; ++k) highest = std::max(highest, real[k] * real[k] + imaginary[k] * imaginary[k]);
  return std::sqrt(highest);
}

}  // namespace echoform
