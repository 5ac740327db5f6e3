#include "common/removers/cancel/alignment/delay_lock.hpp"

#include <algorithm>

namespace echoform::cancel {
namespace {

/// Unrelated voices and music reach a strength of about 50. A peak must pass the first figure to be believed, and the
/// second to be kept.
constexpr float sure_strength = 80;
constexpr float kept_strength = 40;
/// Rules out tones, which correlate at any delay. Higher would also rule out a microphone far into the room.
constexpr float sure_sharpness = 15;
/// Smaller steps of the delay are left to the path filter and the clock follower.
constexpr double least_jump_s = 160e-6;
/// How much stronger a new peak must be than the one that is held.
constexpr float jump_strength_ratio = 2;

/// Shares of the microphone's power that are left: the filter may be failing, or it has lost the echo. A near voice
/// leaves as much, so what tells them apart is the lag.
constexpr float failing_left = 0.25F;
constexpr float lost_left = 0.8F;
constexpr float lost_lag = 0.1F;
/// How long after that a new delay is looked for, although the filter may make some headway at the old one.
constexpr double lost_s = 0.5;

/// How long the echo may be missing before it is given up.
constexpr double patience_s = 3;
/// A microphone with this many times the power that the path explains cannot show that its echo is missing.
constexpr float drowning_ratio = 10;

/// The first guess at the gain comes from a few frames, which may be mostly the near voice. It is replaced if it turns
/// out this many times too high before the filter has worked for a while.
constexpr double young_guess_s = 0.5;
constexpr float too_high_ratio = 5;
constexpr float least_gain = 0.01F;
constexpr float most_gain = 1e4F;

/// How long the near side may listen before the reference counts as a loudspeaker's again.
constexpr double mutual_memory_s = 120;
/// Talkers round a table each have a delay, this close together. One filter holds them all.
constexpr double widest_table_s = 0.015;

bool is_sure(const DelayFinder::Peak& peak) { return peak.strength > sure_strength && peak.sharpness > sure_sharpness; }

}  // namespace

void DelayLock::reset() noexcept {
  finder_.reset();
  locked_ = false;
  delay_ = lost_frames_ = mutual_frames_ = 0;
}

float DelayLock::likely_gain() const noexcept { return std::clamp(finder_.power_ratio(), least_gain, most_gain); }

void DelayLock::guess_gain() noexcept {
  gain_ = likely_gain();
  young_frames_ = grid_.hops_in(young_guess_s);
}

DelayLock::Verdict DelayLock::review(bool echo_heard, const Progress& progress) noexcept {
  const float surprise = likely_gain() / gain_;
  if (echo_heard) {
    patience_ = grid_.hops_in(patience_s);
  } else if (surprise < drowning_ratio && --patience_ == 0) {
    locked_ = false;
    return Verdict::carry_on;
  }
  if (progress.left < failing_left) young_frames_ = std::max(young_frames_ - 1, 0);
  const bool too_high = young_frames_ > 0 && surprise * too_high_ratio < 1;
  if (!too_high) return Verdict::carry_on;
  guess_gain();
  return Verdict::new_gain;
}

DelayLock::Verdict DelayLock::update(const Frame& microphone, const Frame& reference,
                                     const Progress& progress) noexcept {
  lost_frames_ = std::max(lost_frames_ - 1, 0);
  if (locked_ && !mutual() && progress.left > lost_left && progress.lag > lost_lag)
    lost_frames_ = grid_.hops_in(lost_s);
  const bool lost = lost_frames_ > 0;
  finder_.update(microphone, reference, lost);
  const DelayFinder::Peak best = finder_.best();
  const bool leads = is_sure(leading()) && leading().strength > best.strength;
  mutual_frames_ = leads ? grid_.hops_in(mutual_memory_s) : std::max(mutual_frames_ - 1, 0);
  const bool sure = is_sure(best) && !leads;
  const double delay = std::max(best.delay, 0.0);
  if (locked_) {
    const float held_strength = finder_.near(progress.delay).strength;
    const bool failing = lost || progress.left > failing_left;
    const bool outdone = best.strength > jump_strength_ratio * held_strength && (lost || held_strength < kept_strength);
    const double least_s = mutual() ? widest_table_s : least_jump_s;
    const bool elsewhere = std::abs(delay - progress.delay) > least_s * grid_.rate;
    // It jumps even if the filter has coped, or it would do so when the near side next talks and it learns worst.
    const bool jumps = sure && outdone && elsewhere;
    if (!jumps) return mutual() ? Verdict::carry_on : review(held_strength > kept_strength || !failing, progress);
  }
  if (!sure) return Verdict::carry_on;
  locked_ = true;
  delay_ = static_cast<int>(std::lround(delay));
  lost_frames_ = 0;
  patience_ = grid_.hops_in(patience_s);
  guess_gain();
  return Verdict::new_delay;
}

}  // namespace echoform::cancel
