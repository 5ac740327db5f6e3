#include "common/room/room_tone.hpp"

#include <numeric>

#include "common/blocks/simd.hpp"

namespace echoform {
namespace {

/// Shorter follows a quieter talker sooner, and moves the background more.
constexpr double voice_memory_s = 4;
/// A cell counts as noise as far as its gain is under this. Higher takes the edges of words for noise.
constexpr float noise_gain = 0.3F;
/// Under this, a voice's own thumps and puffs would count.
constexpr double lowest_lively_hz = 300;
/// The network also takes a little of any voice for noise, so its verdict counts less than a steady floor.
constexpr float lively_weight = 0.1F;
/// A recording turns from noisy to quiet as its noise sinks from the first to the second under the voice.
constexpr float noisy_db = 22;
constexpr float quiet_db = 30;
/// The noise of a quiet recording ends up this far under the voice. Further nibbles more at the voice.
constexpr float wanted_clearance_db = 45;
/// What the network takes for noise is always turned down at least this far.
constexpr float most_kept_gain = 0.5F;
/// What is kept of other sounds stays this far under the voice, so that a slam in a quiet room still goes.
constexpr float loudest_kept_db = -22;

}  // namespace

void RoomTone::reset() noexcept {
  voice_ = {};
  lively_noise_ = {};
  weight_ = 0;
  clearance_db_ = 0;
}

void RoomTone::add(const Estimate& estimate, const FrameLevels& levels) noexcept {
  if (levels.sounding) {
    const float pace = framing_.smoothing(voice_memory_s);
    weight_ += pace * (1 - weight_);
    simd::vectorised(cell_count, [&, share = pace / weight_](int k) {
      const float root = std::min(estimate.without_noise[k], 1.0F);
      const float gain = root * root * root;
      const float rest = std::max(1 - gain / noise_gain, 0.0F);
      voice_[k] += share * (gain * gain * levels.input[k] - voice_[k]);
      lively_noise_[k] += share * (rest * rest * levels.input[k] - lively_noise_[k]);
    });
  }
  const auto sum_over = [this](double hz, const Cells& powers) {
    return std::reduce(powers.begin() + framing_.bin_at(hz), powers.end(), least_power);
  };
  const float steady = sum_over(lowest_voice_hz, levels.steady_noise);
  const float lively = lively_weight * sum_over(lowest_lively_hz, lively_noise_);
  clearance_db_ = 10 * std::log10(sum_over(lowest_voice_hz, voice_) / std::max(steady, lively));
}

float RoomTone::quietness() const noexcept {
  return std::clamp((clearance_db_ - noisy_db) / (quiet_db - noisy_db), 0.0F, 1.0F);
}

Cells RoomTone::least_gains(const FrameLevels& levels) const noexcept {
  const float steady_gain = std::min(std::pow(10.0F, (clearance_db_ - wanted_clearance_db) / 20), most_kept_gain);
  const float loudest_share = std::pow(10.0F, loudest_kept_db / 10);
  // A voice has nothing under its pitch but hides what is there, so each cell is held against the loudest above it.
  Cells cover;
  std::inclusive_scan(voice_.rbegin(), voice_.rend(), cover.rbegin(), [](float a, float b) { return std::max(a, b); });

  Cells gains;
  simd::vectorised(cell_count, [&, share = quietness(), steady_gain, loudest_share](int k) {
    const float under_voice = std::sqrt(loudest_share * cover[k] / (levels.recent[k] + least_power));
    gains[k] = share * std::min(steady_gain, under_voice);
  });
  return gains;
}

}  // namespace echoform
