#include "common/removers/deecho/copies/copy.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/blocks/vector/simd.hpp"

namespace echoform {
namespace {

constexpr int grid_points = 640;
constexpr double grid_step = std::numbers::pi / (grid_points - 1);
/// Spans of this many frames stay in the cache.
constexpr int cached_frames = 2048;
constexpr int whole_vectors = 64;
/// The Slicer's cost of a frame, and of each tap in it, in nanoseconds.
constexpr double copy_frame_cost = 0.25;
constexpr double copy_tap_cost = 0.02;

}  // namespace

Copy Copy::plain(double delay, float gain) noexcept {
  Copy copy{.delay = delay, .gain = gain, .start = static_cast<int>(std::lround(delay)) - lead};
  for (int j = lead - sinc_half_width; j <= lead + sinc_half_width; ++j)
    copy.taps[j] = gain * static_cast<float>(windowed_sinc(copy.start + j - delay, sinc_half_width));
  return copy;
}

Copy Copy::mirrored() const noexcept {
  Copy copy = *this;
  copy.filter_taps = first_tap() + tap_count();
  copy.start = 1 - copy.filter_taps - start;
  std::reverse(copy.taps.begin(), copy.taps.begin() + copy.filter_taps);
  return copy;
}

void Copy::scale(float factor) noexcept {
  gain *= factor;
  for (float& tap : taps) tap *= factor;
}

float CopySet::summed_gain() const noexcept {
  float sum = 0;
  for (const Copy& copy : *this) sum += std::abs(copy.gain) * peak_margin(copy.filter_taps);
  return sum;
}

const Copy* CopySet::at(double delay) const noexcept {
  const auto covers = [delay](const Copy& copy) {
    return delay > copy.start && delay < copy.start + Copy::short_length;
  };
  const Copy* found = std::find_if(begin(), end(), covers);
  return found == end() ? nullptr : found;
}

void CopySet::put(const Copy& copy) noexcept {
  if (const Copy* old = at(copy.delay)) remove(static_cast<int>(old - begin()));
  add(copy);
  keep_stable();
}

CopySet CopySet::without(int index) const noexcept {
  CopySet rest = *this;
  rest.remove(index);
  if (rest.empty()) rest.feedback = 0;
  return rest;
}

void CopySet::keep_stable() noexcept {
  const float gain = std::max(summed_gain(), loop_gain());
  if (gain <= max_loop_gain * (1 + 1e-6F)) return;
  for (Copy& copy : *this) copy.scale(max_loop_gain / gain);
}

const Copy* CopySet::strongest() const noexcept {
  const auto weaker = [](const Copy& a, const Copy& b) { return std::abs(a.gain) < std::abs(b.gain); };
  return empty() ? nullptr : std::max_element(begin(), end(), weaker);
}

double CopySet::longest_delay() const noexcept {
  double longest = 0;
  for (const Copy& copy : *this) longest = std::max(longest, copy.delay);
  return longest;
}

Echo CopySet::described(const Copy& copy, double rate) const noexcept {
  return {.delay_s = copy.delay / rate,
          .strength = copy.gain,
          .muffled = copy.coloured(),
          .feedback = feedback * copy.gain};
}

bool CopySet::operator==(const CopySet& other) const noexcept {
  return feedback == other.feedback && std::equal(begin(), end(), other.begin(), other.end());
}

int CopySet::independent(int frames) const noexcept {
  for (const Copy& copy : *this) {
    const int lag = copy.start + copy.first_tap();
    if (lag >= frames) continue;
    frames = lag < whole_vectors ? lag : lag / whole_vectors * whole_vectors;
  }
  return frames;
}

double CopySet::cost() const noexcept {
  double sum = copy_frame_cost;
  for (const Copy& copy : *this) sum += copy_tap_cost * copy.tap_count();
  return sum;
}

void CopySet::cancel(const float* in, float* source, float* out, int frames) const noexcept {
  for (int done = 0, count = 0; done < frames; done += count) {
    count = independent(std::min(frames - done, cached_frames));
    std::copy_n(in + done, count, out + done);
    for (const Copy& copy : *this) copy.subtract(source + done, out + done, count);
    simd::vectorised(count, [x = in + done, y = out + done, u = source + done, share = feedback](int i) {
      u[i] = y[i] + share * (x[i] - y[i]);
    });
  }
}

void CopySet::run_loop(const float* in, float* source, int frames) const noexcept {
  for (int done = 0, count = 0; done < frames; done += count) {
    count = independent(std::min(frames - done, cached_frames));
    if (in != source) std::copy_n(in + done, count, source + done);
    for (const Copy& copy : *this) copy.subtract(source + done, source + done, count, 1 - feedback);
  }
}

float peak_margin(int taps) noexcept { return 1 / std::cos(static_cast<float>(taps * grid_step / 4)); }

float peak_gain(std::span<const float> taps) noexcept {
  // Horner's rule at every frequency of a fine grid at once.
  std::array<float, grid_points> real{};
  std::array<float, grid_points> imaginary{};
  std::array<float, grid_points> cosines{};
  std::array<float, grid_points> sines{};
  const double step_cosine = std::cos(grid_step);
  const double step_sine = std::sin(grid_step);
  double cosine = 1;
  double sine = 0;
  for (int k = 0; k < grid_points; ++k) {
    cosines[k] = static_cast<float>(cosine);
    sines[k] = static_cast<float>(sine);
    const double next_sine = sine * step_cosine + cosine * step_sine;
    cosine = cosine * step_cosine - sine * step_sine;
    sine = next_sine;
  }
  simd::dispatch([&](auto) {
    for (const float tap : taps) {
      simd::for_each(grid_points, [&](int k) {
        const float turned = real[k] * cosines[k] - imaginary[k] * sines[k];
        imaginary[k] = real[k] * sines[k] + imaginary[k] * cosines[k];
        real[k] = turned + tap;
      });
    }
  });
  float highest = 0;
  for (int k = 0; k < grid_points; ++k) highest = std::max(highest, real[k] * real[k] + imaginary[k] * imaginary[k]);
  return std::sqrt(highest);
}

}  // namespace echoform
