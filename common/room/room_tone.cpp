#include "common/room/room_tone.hpp"

#include <numeric>

#include "common/blocks/simd.hpp"

namespace echoform {
namespace {

/// Shorter follows a quieter talker sooner, and moves the background more.
constexpr double voice_memory_s = 4;
/// This quantile of a voice's frames is near to their mean power. It moves by at most the second in one memory's time.
constexpr float voice_quantile = 0.75F;
constexpr float voice_travel_db = 24;
/// The quantile starts from the mean, once the memory is this full.
constexpr float settled_share = 0.3F;
/// The floor is the lowest power in three of these. Longer finds it under more fluent speech, and lags after a fade-in.
constexpr double floor_span_s = 0.9;
constexpr float mean_over_lowest_frame = 2;

/// Clatter has no steady floor, so the power in cells whose gain is under this counts as noise too.
constexpr float clatter_gain = 0.3F;
/// The network also removes a little of any voice, mostly low thumps. So that power is discounted, and taken only from
/// this frequency up.
constexpr float clatter_weight = 0.05F;
constexpr double lowest_clatter_hz = 300;

/// A recording turns from noisy to quiet as its noise sinks from the first to the second under the voice.
constexpr float noisy_db = 21;
constexpr float quiet_db = 28;
/// The noise of a quiet recording ends up this far under the voice. Further nibbles more at the voice.
constexpr float wanted_clearance_db = 42;
/// What the network takes for noise is always turned down at least this far.
constexpr float most_kept_gain = 0.5F;
/// What is kept of other sounds stays this far under the voice, so that a slam in a quiet room still goes.
constexpr float loudest_kept_db = -18;

inline float power_db(float power) noexcept { return 10 * std::log10(power); }

}  // namespace

float RoomTone::sum_over(double hz, const Cells& powers) const noexcept {
  return std::reduce(powers.begin() + framing_.bin_at(hz), powers.end(), least_power);
}

void RoomTone::follow_voice(const Estimate& estimate, const Cells& input) noexcept {
  const float pace = framing_.smoothing(voice_memory_s);
  filled_ += pace * (1 - filled_);
  const float share = pace / filled_;
  Cells kept;
  simd::vectorised(cell_count, [&, share](int k) {
    const float root = std::min(estimate.without_noise[k], 1.0F);
    const float gain = root * root * root;
    const float removed = std::max(1 - gain / clatter_gain, 0.0F);
    kept[k] = gain * gain * input[k];
    kept_[k] += share * (kept[k] - kept_[k]);
    removed_[k] += share * (removed * removed * input[k] - removed_[k]);
  });
  const float frame_db = power_db(sum_over(lowest_voice_hz, kept));
  const float step_db = share * voice_travel_db * (frame_db > voice_db_ ? voice_quantile : voice_quantile - 1);
  voice_db_ = filled_ < settled_share ? power_db(sum_over(lowest_voice_hz, kept_)) : voice_db_ + step_db;
}

float RoomTone::follow_floor(float power) noexcept {
  if (frames_in_span_ == 0) lowest_ = {power, lowest_[0], lowest_[1]};
  frames_in_span_ = (frames_in_span_ + 1) % static_cast<int>(floor_span_s / framing_.hop_s());
  lowest_[0] = std::min(lowest_[0], power);
  return std::ranges::min(lowest_);
}

void RoomTone::add(const Estimate& estimate, const FrameLevels& levels) noexcept {
  if (levels.sounding) follow_voice(estimate, levels.input);
  const float lowest = follow_floor(sum_over(lowest_voice_hz, levels.input));
  const float steady = std::max(mean_over_lowest_frame * lowest, sum_over(lowest_voice_hz, levels.steady_noise));
  const float clatter = clatter_weight * sum_over(lowest_clatter_hz, removed_);
  clearance_db_ = filled_ > 0 ? std::min(voice_db_ - power_db(std::max(steady, clatter)), most_clearance_db_) : 0;
}

float RoomTone::quietness() const noexcept {
  return std::clamp((clearance_db_ - noisy_db) / (quiet_db - noisy_db), 0.0F, 1.0F);
}

Cells RoomTone::least_gains(const FrameLevels& levels) const noexcept {
  const float steady_gain = std::min(std::pow(10.0F, (clearance_db_ - wanted_clearance_db) / 20), most_kept_gain);
  const float loudest_share = std::pow(10.0F, loudest_kept_db / 10);
  // Rumble under the voice's pitch is hard to hear, so each cell is compared with the voice's loudest cell above it.
  Cells voice;
  std::inclusive_scan(kept_.rbegin(), kept_.rend(), voice.rbegin(), [](float a, float b) { return std::max(a, b); });

  Cells gains;
  simd::vectorised(cell_count, [&, share = quietness(), steady_gain, loudest_share](int k) {
    const float under_voice = std::sqrt(loudest_share * voice[k] / (levels.recent[k] + least_power));
    gains[k] = share * std::min(steady_gain, under_voice);
  });
  return gains;
}

}  // namespace echoform
