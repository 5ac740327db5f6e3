#include "common/room/restraint.hpp"

#include "common/blocks/fast_log.hpp"
#include "common/blocks/simd.hpp"

namespace echoform {
namespace {

float smooth_step(float value, float from, float to) {
  const float t = std::clamp((value - from) / (to - from), 0.0F, 1.0F);
  return t * t * (3 - 2 * t);
}

}  // namespace

Restraint::Restraint(const Framing& framing)
    : framing_(framing),
      first_bin_(framing.bin_at(125)),
      bins_(framing.bin_at(4000) - first_bin_),
      smoothed_(3 * glance_frames + 1, 1, bins_) {}

void Restraint::reset() noexcept {
  smoothed_.clear();
  saving_ = steady_share_ = energy_ = room_ = held_ = 0;
}

void Restraint::add(const float* input, const float* residual, const float* floors, bool sounding) noexcept {
  input += first_bin_;
  residual += first_bin_;
  floors += first_bin_;
  smoothed_.advance();
  float* now = smoothed_.row(0);
  simd::vectorised(bins_,
                   [=, before = smoothed_.row(1)](int k) { now[k] = before[k] + 0.3F * (input[k] - before[k]); });
  if (!sounding) return;

  // The log power that prediction saves: about 0.4 a bin in any room, and under 0.05 for a dry voice.
  const float saving =
      simd::vectorised_sum(bins_, [=](int k) { return fast_log((input[k] + floors[k]) / (residual[k] + floors[k])); });
  saving_ += framing_.smoothing(1.5) * (saving / static_cast<float>(bins_) - saving_);
  room_ = smooth_step(saving_, 0.03F, 0.09F);

  // The share of energy in bins that have stayed within 5 dB for 240 ms: under 0.1 for speech, even in a church.
  const float steady =
      simd::vectorised_sum(bins_, [=, a = smoothed_.row(glance_frames), b = smoothed_.row(2 * glance_frames),
                                   c = smoothed_.row(3 * glance_frames)](int k) {
        const float lowest = std::min(std::min(now[k], a[k]), std::min(b[k], c[k]));
        const float highest = std::max(std::max(now[k], a[k]), std::max(b[k], c[k]));
        return lowest > 0.3F * highest && lowest > 4 * floors[k] ? now[k] : 0.0F;
      });
  // Against the recent energy, so that quiet frames count little and a loud note is not remembered for long.
  const float energy = simd::vectorised_sum(bins_, [=](int k) { return now[k]; });
  energy_ += framing_.smoothing(0.3) * (energy - energy_);
  steady_share_ += framing_.smoothing(1.2) * (std::min(steady / (energy_ + 1e-20F), 1.0F) - steady_share_);
  held_ = smooth_step(steady_share_, 0.1F, 0.19F);
}

}  // namespace echoform
