#include "common/removers/cancel/suppression/residual_echo.hpp"

#include <algorithm>

#include "common/blocks/vector/fast_log.hpp"
#include "common/blocks/vector/simd.hpp"

namespace echoform::cancel {
namespace {

/// The path filter's own uncertainty; the bin's echo, for what leaks between bins; the echo of all bins, for what the
/// loudspeaker's curve misses; the bin's recent echo, for a room that moves; and the room past the last tap.
enum Cause { misfit, leakage, distortion, smear, long_tail };
struct AmountRange {
  float least, initial, most;
};
constexpr std::array<AmountRange, 5> amount_ranges{
    {{0.2F, 1, 4}, {1e-5F, 1e-3F, 0.3F}, {1e-7F, 1e-4F, 0.03F}, {1e-5F, 1e-3F, 0.3F}, {0.1F, 10, 100}}};
/// How fast leakage and distortion die away, and how fast a room does.
constexpr double leakage_decay_s = 0.012;
constexpr double room_decay_s = 0.11;

constexpr double voice_hz = 5000;
/// A bin speaks for a near voice once its error is this many times what was expected, and no more past the second
/// figure.
constexpr float voice_surprise = 4;
constexpr float loudest_voice = 30;
/// Shares of the echo that are expected besides, since a loudspeaker can rattle on a peak at any time.
constexpr float rattle_in_bin = 3e-3F;
constexpr float rattle_elsewhere = 3e-4F;
/// The mean logarithm of that excess at which presence starts, and is full. Lower keeps more of a faint voice, and of
/// the echo.
constexpr float faintest_presence = 0.06F;
constexpr float full_presence = 0.28F;
/// Carries presence over the ends of words and the soft ones between. Longer lets more echo through after the voice.
constexpr double presence_hold_s = 0.5;

constexpr double amount_learning_s = 0.16;
/// During a near voice, the amounts rise at this share of their speed. At 0, echo that passed for a voice would stay
/// so.
constexpr float rise_during_voice = 0.02F;
/// No bin counts as more than this many times what was expected, so that a voice teaches little.
constexpr float most_surprise = 3;

}  // namespace

ResidualEcho::ResidualEcho(const Grid& grid)
    : grid_(grid), voice_bins_(grid.bins_under(voice_hz)), surprise_(grid.row_size), power_(grid.row_size) {
  causes_.fill(Buffer(grid.row_size));
  amounts_.fill(Buffer(grid.row_size / group_width));
}

void ResidualEcho::reset() noexcept {
  clear();
  for (int cause = 0; cause < causes; ++cause) std::ranges::fill(amounts_[cause], amount_ranges[cause].initial);
}

void ResidualEcho::clear() noexcept {
  for (Buffer& cause : causes_) std::ranges::fill(cause, 0.0F);
  std::ranges::fill(power_, 0.0F);
  presence_ = 0;
}

void ResidualEcho::follow_causes(const Evidence& evidence) noexcept {
  const Buffer& echo = evidence.echo;
  const float loudness =
      simd::vectorised_sum(voice_bins_, [&](int bin) { return echo[bin]; }) / static_cast<float>(voice_bins_);
  const float held = 1 - grid_.smoothing(leakage_decay_s);
  const float decay = grid_.smoothing(room_decay_s);
  simd::vectorised(grid_.row_size, [&](int bin) {
    causes_[misfit][bin] = evidence.uncertainty[bin];
    causes_[leakage][bin] = std::max(echo[bin], held * causes_[leakage][bin]);
    causes_[distortion][bin] = std::max(loudness, held * causes_[distortion][bin]);
    causes_[smear][bin] += decay * (echo[bin] - causes_[smear][bin]);
    causes_[long_tail][bin] += decay * (evidence.beyond[bin] - causes_[long_tail][bin]);
  });
}

void ResidualEcho::follow_presence(const Evidence& evidence) noexcept {
  const float excess = simd::vectorised_sum(voice_bins_, [&](int bin) {
    const float rattle = rattle_in_bin * causes_[leakage][bin] + rattle_elsewhere * causes_[distortion][bin];
    const float expected = power_[bin] + evidence.noise[bin] + rattle + least_power;
    return fast_log(std::min(loudest_voice, std::max(1.0F, evidence.error[bin] / (voice_surprise * expected))));
  });
  const float now =
      (excess / static_cast<float>(voice_bins_) - faintest_presence) / (full_presence - faintest_presence);
  presence_ = std::clamp(now, presence_ * (1 - grid_.smoothing(presence_hold_s)), 1.0F);
}

/// Moves each amount's logarithm up the slope of the error's likelihood.
void ResidualEcho::learn(const Evidence& evidence) noexcept {
  const float falling = grid_.smoothing(amount_learning_s) / group_width;
  const float rising = falling * std::lerp(1.0F, rise_during_voice, presence_);
  simd::dispatch([&](auto) {
    simd::for_each(grid_.row_size, [&](int bin) {
      const float inverse = 1 / (power_[bin] + evidence.noise[bin] + least_power);
      surprise_[bin] = inverse * (std::min(evidence.error[bin] * inverse, most_surprise) - 1);
    });
    for (int cause = 0; cause < causes; ++cause) {
      for (int group = 0; group < grid_.row_size / group_width; ++group) {
        float& amount = amounts_[cause][group];
        const int first = group * group_width;
        const float slope = amount * simd::sum(group_width, [&](int lane) {
                              return causes_[cause][first + lane] * surprise_[first + lane];
                            });
        amount *= 1 + slope * (slope > 0 ? rising : falling);
        amount = std::clamp(amount, amount_ranges[cause].least, amount_ranges[cause].most);
      }
    }
  });
}

void ResidualEcho::update(const Evidence& evidence) noexcept {
  follow_causes(evidence);
  simd::dispatch([&](auto) {
    for (int group = 0; group < grid_.row_size / group_width; ++group) {
      simd::for_each(group_width, [&](int lane) {
        const int bin = group * group_width + lane;
        float sum = 0;
        for (int cause = 0; cause < causes; ++cause) sum += amounts_[cause][group] * causes_[cause][bin];
        power_[bin] = sum;
      });
    }
  });
  follow_presence(evidence);
  learn(evidence);
}

}  // namespace echoform::cancel
