#include "common/blocks/convolution/trimmed_response.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/blocks/filters/fir.hpp"

namespace echoform {
namespace {

/// Zero crossings on each side of the interpolator. More keep more of the top octave, and load more slowly.
constexpr int kernel_reach = 8;
/// Table entries between two crossings. Taking the nearest leaves an error 70 dB down.
constexpr int kernel_steps = 2048;
constexpr double copying_cost = 2;
constexpr double cost_per_tap = 1;

}  // namespace

KeptPart kept_part(int frames, double rate, const Trim& trim) noexcept {
  const int first = std::min(to_frames(trim.start_ms, rate), frames);
  return {first, static_cast<int>(std::ceil(static_cast<double>(trim.length) * (frames - first)))};
}

std::vector<float> trimmed(std::span<const float> samples, double rate, const Trim& trim) {
  TrimmedResponse response({std::vector<float>(samples.begin(), samples.end())}, rate);
  response.set(trim);
  response.restart();
  std::vector<float> result(response.length());
  response.next(0, result);
  return result;
}

TrimmedResponse::TrimmedResponse(std::vector<std::vector<float>> channels, double rate)
    : channels_(std::move(channels)), rate_(rate), kernel_(kernel_reach * kernel_steps + 1) {
  for (size_t k = 0; k < kernel_.size(); ++k)
    kernel_[k] = static_cast<float>(windowed_sinc(static_cast<double>(k) / kernel_steps, kernel_reach));
}

int TrimmedResponse::length_with(const Trim& trim) const noexcept {
  const double kept = kept_part(stored_frames(), rate_, trim).frames;
  return static_cast<int>(std::ceil(kept * trim.stretch));
}

void TrimmedResponse::restart() noexcept {
  trim_ = wanted_;
  first_ = kept_part(stored_frames(), rate_, trim_).first;
  length_ = length_with(trim_);
  positions_ = {};
}

/// The band-limited value at a frame of the stretched response, scaled so that each frequency keeps its gain.
float TrimmedResponse::interpolated(std::span<const float> stored, int frame) const noexcept {
  const double place = first_ + frame / static_cast<double>(trim_.stretch);
  const double bandwidth = std::min(1.0F, trim_.stretch);
  const double reach = kernel_reach / bandwidth;
  const int from = std::max(0, static_cast<int>(std::ceil(place - reach)));
  const int to = std::min(stored_frames() - 1, static_cast<int>(std::floor(place + reach)));
  const double steps_per_frame = bandwidth * kernel_steps;
  float sum = 0;
  for (int k = from; k <= to; ++k) {
    const double steps = std::abs(k - place) * steps_per_frame + 0.5;
    sum += stored[k] * kernel_[static_cast<size_t>(steps)];
  }
  return sum * static_cast<float>(bandwidth / trim_.stretch);
}

/// The interpolator rings before a sharp start, where there is no time for it. That ringing is reflected through the
/// first sample, which keeps both the gain and the timing.
float TrimmedResponse::stretched(std::span<const float> stored, int frame) const noexcept {
  if (trim_.stretch == 1) return stored[first_ + frame];
  constexpr int longest_ringing = static_cast<int>(kernel_reach * Trim::most_stretch);
  float value = interpolated(stored, frame);
  if (first_ > 0 || frame > longest_ringing) return value;
  if (frame > 0) return value - interpolated(stored, -frame);
  for (int early = 1; early <= longest_ringing; ++early) value += 2 * interpolated(stored, -early);
  return value;
}

/// A parabola, which meets silence with no corner.
float TrimmedResponse::fade_at(int frame) const noexcept {
  const auto left = static_cast<float>(length_ - frame);
  const float fade_frames = trim_.fade_out * static_cast<float>(length_);
  if (left >= fade_frames) return 1;
  const float share = left / fade_frames;
  return share * share;
}

double TrimmedResponse::next(int path, std::span<float> samples) noexcept {
  const std::span<const float> stored = channels_[path % channels_.size()];
  int& position = positions_[path];
  for (float& sample : samples) {
    const int frame = trim_.reverse ? length_ - 1 - position : position;
    sample = position < length_ ? fade_at(frame) * stretched(stored, frame) : 0;
    ++position;
  }
  const double taps = trim_.stretch == 1 ? 0 : 2 * kernel_reach / std::min(1.0F, trim_.stretch);
  return (copying_cost + cost_per_tap * taps) * static_cast<double>(samples.size());
}

}  // namespace echoform
