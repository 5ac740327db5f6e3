#include "common/spectral/noise_floor.hpp"

#include "common/spectral/bins.hpp"

namespace echoform {
namespace {

/// Longer evens out the noise's own flutter; shorter finds the floor in briefer pauses.
constexpr double recent_power_s = 0.06;
/// The floor may rise by 1 dB a second. Faster follows a fan sooner, but climbs into long notes.
constexpr double floor_rise_s = 4.3;
/// The mean of a noise lies about this far above its lowest recent power.
constexpr float mean_over_lowest = 1.3F;
/// After digital silence the recent power needs this many frames to reach the sound's.
constexpr int settling_frames = 12;
constexpr float unknown_floor = 1e30F;

/// A frame sounds if it is 4 dB over the noise, and within 60 dB of the loudest frame of the last seconds.
constexpr float sounding_over_noise = 2.5F;
constexpr float sounding_under_loudest = 1e-6F;
constexpr double loudest_memory_s = 10;
/// A frame's power at about -15 dBFS. A louder burst must not hide the voice that follows it.
constexpr float loudest_counted = 1e4F;

}  // namespace

NoiseFloor::NoiseFloor(const Framing& framing, int bins)
    : framing_(framing), blurred_(bins), recent_(blurred_), noise_(blurred_) {}

void NoiseFloor::reset() noexcept {
  clear_rows({&recent_, &noise_});
  loudest_ = 0;
  frames_heard_ = 0;
  sounding_ = false;
  silent_ = true;
}

void NoiseFloor::add(const Buffer& powers) noexcept {
  const int first_bin = framing_.bin_at(lowest_voice_hz);
  const float total = sum_of_bins(powers, first_bin);
  silent_ = sum_of_bins(powers, 0) <= least_power;
  frames_heard_ = total > least_power ? std::min(frames_heard_, settling_frames) + 1 : 0;
  const bool settled = frames_heard_ > settling_frames;
  const float rise = 1 + framing_.smoothing(floor_rise_s);
  const float pace = framing_.smoothing(recent_power_s);

  blur_bins(powers, blurred_);
  const float* blurred = blurred_.data();
  float* recent = recent_.data();
  float* noise = noise_.data();
  simd::vectorised(static_cast<int>(noise_.size()), [=](int k) {
    recent[k] += pace * (blurred[k] - recent[k]);
    const float risen = settled ? rise * noise[k] + least_power : unknown_floor;
    noise[k] = std::min(risen, mean_over_lowest * recent[k]);
  });

  loudest_ = std::max(loudest_ * (1 - framing_.smoothing(loudest_memory_s)), total);
  const float audible = sounding_under_loudest * std::min(loudest_, loudest_counted);
  sounding_ = total > sounding_over_noise * sum_of_bins(noise_, first_bin) + audible + least_power;
}

}  // namespace echoform
