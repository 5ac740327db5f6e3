#include "common/measure/levels.hpp"

#include <ebur128.h>

#include <algorithm>
#include <cmath>
#include <new>
#include <numeric>

#include "common/blocks/vector/flush_denormals.hpp"

namespace echoform {
namespace {

constexpr int meter_steps_a_second = 10;
/// The weighting filter turns at 1.7 kHz, and would be unstable at a rate that cannot hold that.
constexpr double lowest_meter_rate = 4000;

ebur128_state* meter_state(void* state) { return static_cast<ebur128_state*>(state); }

void destroy_meter(void* pointer) {
  ebur128_state* state = meter_state(pointer);
  ebur128_destroy(&state);
}

int meter_channel(Speaker speaker) {
  if (speaker == Speaker::subwoofer) return EBUR128_UNUSED;
  return speaker == Speaker::surround ? EBUR128_LEFT_SURROUND : EBUR128_CENTER;
}

/// By amplitude, so that one bang does not win over steady speech.
size_t loudest_stretch(const std::vector<float>& amplitudes, size_t length) {
  size_t best = 0;
  double loudest = 0;
  for (size_t k = 0; k + length <= amplitudes.size(); ++k) {
    const auto stretch = std::span(amplitudes).subspan(k, length);
    const double sum = std::accumulate(stretch.begin(), stretch.end(), 0.0);
    if (sum <= loudest) continue;
    loudest = sum;
    best = k;
  }
  return best;
}

}  // namespace

LoudnessMeter::LoudnessMeter(const Track& track, const Speakers& speakers)
    : track_(&track), state_(nullptr, destroy_meter) {
  const int64_t rate = std::lround(std::max(track.rate(), lowest_meter_rate));
  step_frames_ = (rate + meter_steps_a_second / 2) / meter_steps_a_second;
  state_.reset(ebur128_init(track.channels(), rate, EBUR128_MODE_I));
  if (!state_) throw std::bad_alloc();
  for (int channel = 0; channel < track.channels(); ++channel) {
    const Speaker speaker = channel < std::ssize(speakers) ? speakers[channel] : Speaker::front;
    ebur128_set_channel(meter_state(state_.get()), channel, meter_channel(speaker));
  }
}

std::span<const float> LoudnessMeter::hear_step(int64_t start) {
  const size_t channels = track_->channels();
  samples_.resize(std::clamp<int64_t>(track_->frames() - start, 0, step_frames_));
  interleaved_.resize(samples_.size() * channels);
  for (size_t channel = 0; channel < channels; ++channel) {
    track_->read(static_cast<int>(channel), start, samples_);
    for (size_t i = 0; i < samples_.size(); ++i) interleaved_[i * channels + channel] = samples_[i];
  }
  if (ebur128_add_frames_float(meter_state(state_.get()), interleaved_.data(), samples_.size()) != EBUR128_SUCCESS)
    throw std::bad_alloc();
  return interleaved_;
}

double LoudnessMeter::step_power() const {
  double lufs = -HUGE_VAL;
  ebur128_loudness_window(meter_state(state_.get()), 1000 / meter_steps_a_second, &lufs);
  return std::pow(10.0, lufs / 10);
}

std::optional<double> LoudnessMeter::integrated_lufs(std::span<const LoudnessMeter> meters) {
  std::vector<ebur128_state*> states(meters.size());
  for (size_t k = 0; k < meters.size(); ++k) states[k] = meter_state(meters[k].state_.get());
  double lufs = -HUGE_VAL;
  ebur128_loudness_global_multiple(states.data(), states.size(), &lufs);
  return std::isfinite(lufs) ? std::optional(lufs) : std::nullopt;
}

Levels measure_levels(const Track& track, double stretch_s, const ProgressCallback& progress,
                      const Speakers& speakers) {
  const FlushDenormals flush;
  LoudnessMeter meter(track, speakers);
  const int64_t step = meter.step_frames();
  std::vector<float> amplitudes;
  float peak = 0;
  for (int64_t start = 0; start < track.frames(); start += step) {
    progress(static_cast<double>(start) / static_cast<double>(track.frames()));
    for (const float sample : meter.hear_step(start)) peak = std::max(peak, std::abs(sample));
    if (start + step <= track.frames()) amplitudes.push_back(static_cast<float>(std::sqrt(meter.step_power())));
  }

  Levels levels{.loudness_lufs = LoudnessMeter::integrated_lufs({&meter, 1})};
  if (peak > 0) levels.peak_dbfs = 20 * std::log10(peak);
  const auto stretch = static_cast<size_t>(stretch_s * track.rate() / static_cast<double>(step));
  levels.loudest_start = static_cast<int64_t>(loudest_stretch(amplitudes, stretch)) * step;
  return levels;
}

}  // namespace echoform
