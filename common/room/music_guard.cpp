#include "common/room/music_guard.hpp"

#include <algorithm>
#include <numeric>

#include "common/blocks/fast_exp.hpp"
#include "common/blocks/fast_log.hpp"
#include "common/blocks/simd.hpp"

namespace echoform {
namespace {

/// Shorter spares the first bars sooner; longer is fooled less by noise that has a pitch.
constexpr double music_memory_s = 0.25;
/// The guard comes in between these chances of music.
constexpr float unguarded_chance = 0.88F;
constexpr float guarded_chance = 0.97F;
/// What lies under so many times the steady noise is left to the network. Less lets the noise's own peaks through.
constexpr float steady_noise_margin = 5;
/// A cell's noise counts as no more than this share of the music's power. Higher removes a louder hum, and more bass.
constexpr float loudest_noise_share = 0.01F;
/// The music's power is held through rests of about this length.
constexpr double music_level_s = 2;
/// Keeps a gain's logarithm finite.
constexpr float least_guarded_gain = 1e-9F;

}  // namespace

void MusicGuard::reset(bool in_music) noexcept {
  chance_ = in_music ? 1 : 0;
  level_ = 0;
}

Estimate MusicGuard::limit(Estimate estimate, const FrameLevels& levels) noexcept {
  chance_ += framing_.smoothing(music_memory_s) * (estimate.music - chance_);
  const float frame_power = std::reduce(levels.input.begin(), levels.input.end());
  level_ += framing_.smoothing(music_level_s) * (frame_power - level_);
  const float share = std::min((chance_ - unguarded_chance) / (guarded_chance - unguarded_chance), 1.0F);
  if (share <= 0) return estimate;

  simd::vectorised(cell_count, [&, share, loudest_noise = loudest_noise_share * level_](int k) {
    const float power = (levels.recent[k] + levels.input[k]) / 2 + least_power;
    const float noise = std::min(levels.steady_noise[k], loudest_noise);
    const float over_noise = 1 - steady_noise_margin * noise / power;
    const float gain = std::max(share * over_noise, least_guarded_gain);
    const float cube_root = fast_exp(fast_log(gain) / 3);
    estimate.without_noise[k] = std::max(estimate.without_noise[k], cube_root);
  });
  return estimate;
}

}  // namespace echoform
