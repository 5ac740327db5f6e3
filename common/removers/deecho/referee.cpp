#include "common/removers/deecho/referee.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace echoform {
namespace {

/// Longer frames tell harmonics apart, and shorter ones notice a change sooner.
constexpr double referee_frame_s = 0.024;
constexpr int referee_overlap = 4;
/// Bins count up to this frequency, and at low rates up to this share of the rate.
constexpr double referee_band_hz = 10000;
constexpr double most_band_share = 0.45;
constexpr double referee_memory_s = 4;
constexpr double referee_switch_ms = 8;
constexpr CostFloor referee_floor{.of_bin = 3e-3F, .of_all = 1e-4F};
constexpr PauseRule referee_pauses{.over_quietest = 6, .under_mean = 0.1F};
/// The quietest frame's power is forgotten by this factor a frame, about 2 dB a second, from this share of the mean.
constexpr float quietest_rise = 1.002F;
constexpr float quietest_floor = 1e-4F;

}  // namespace

Referee::Referee(double rate)
    : fft_(hann_window(static_cast<int>(std::bit_floor(static_cast<unsigned>(referee_frame_s * rate))))),
      hop_(fft_.size() / referee_overlap),
      bins_(static_cast<int>(std::min(referee_band_hz / rate, most_band_share) * fft_.size())),
      least_weight_(static_cast<float>(hop_ / (referee_memory_s * rate))),
      three_bins_(bins_),
      spectrum_(fft_.bins()),
      first_(fft_.size(), std::max(fft_.size(), max_frames)),
      second_(first_),
      first_powers_(bins_),
      second_powers_(bins_),
      mean_powers_(bins_),
      second_share_(rate, referee_switch_ms) {}

void Referee::reset(Rules rules, bool second_leads) noexcept {
  rules_ = rules;
  first_.reset();
  second_.reset();
  std::fill(mean_powers_.begin(), mean_powers_.end(), 0.0F);
  phase_ = 0;
  weight_ = 1;
  quietest_ = INFINITY;
  lead_ = second_leads ? rules.patience : -rules.patience;
  saving_ = 0;
  second_share_.set(second_leads ? 1 : 0, Change::jump);
}

void Referee::take_powers(const DelayLine& line, Buffer& powers) noexcept {
  fft_.forward(line.past(fft_.size()), spectrum_.data());
  const Complex* over_dc = &spectrum_[1];
  simd::dispatch([&](auto) {
    three_bins_.take(
        bins_, [=](int k) { return power(over_dc[k]); }, powers.data());
  });
}

bool Referee::holds_only_noise() noexcept {
  const auto total = [this](const Buffer& powers) {
    return simd::vectorised_sum(bins_, [bins = powers.data()](int k) { return bins[k]; });
  };
  const float mean = total(mean_powers_);
  const float first = total(first_powers_);
  quietest_ = std::max(std::min(quietest_rise * quietest_, first), quietest_floor * mean);
  const float louder = std::max(first, total(second_powers_));
  return louder < referee_pauses.loudest_pause(quietest_, mean);
}

void Referee::score_frame() noexcept {
  take_powers(first_, first_powers_);
  take_powers(second_, second_powers_);
  if (holds_only_noise()) return;
  float saving = 0;
  simd::dispatch([&](auto) {
    const float* first = first_powers_.data();
    const float* second = second_powers_.data();
    float* mean = mean_powers_.data();
    simd::for_each(bins_, [=, weight = weight_](int k) { mean[k] += weight * (first[k] - mean[k]); });
    const float overall = simd::sum(bins_, [=](int k) { return mean[k]; }) / static_cast<float>(bins_);
    saving = log_saving(first, second, bins_, [=](int k) { return referee_floor.at(mean[k], overall) + 1e-12F; });
  });
  // A plain mean at first, and a running one later.
  weight_ = std::max(weight_ / (1 + weight_), least_weight_);
  saving_ += saving;
  lead_ = std::clamp(lead_ + saving - rules_.handicap, -rules_.patience, rules_.patience);
  second_share_.set(second_leads() ? 1 : 0, Change::glide);
}

void Referee::mix(const float* first, const float* second, float* out, int frames) noexcept {
  if (!second_share_.moving()) {
    const float* chosen = second_share_.rests_at(1) ? second : first;
    if (chosen != out) std::copy_n(chosen, frames, out);
    return;
  }
  for (int i = 0; i < frames; ++i) {
    const float share = second_share_.at(i);
    out[i] = share == 1 ? second[i] : first[i] + share * (second[i] - first[i]);
  }
  second_share_.advance(frames);
}

void Referee::choose(const float* first, const float* second, float* out, int frames) noexcept {
  for (int done = 0, count = 0; done < frames; done += count) {
    count = std::min(frames - done, hop_ - phase_);
    first_.write(first + done, count);
    second_.write(second + done, count);
    mix(first + done, second + done, out + done, count);
    phase_ = (phase_ + count) % hop_;
    if (phase_ == 0) score_frame();
  }
}

void Referee::impose(bool take_second, const float* first, const float* second, float* out, int frames) noexcept {
  lead_ = take_second ? rules_.patience : -rules_.patience;
  second_share_.set(take_second ? 1 : 0, Change::glide);
  mix(first, second, out, frames);
}

}  // namespace echoform
