#include "common/removers/dehowl/loop_watch.hpp"

#include <utility>

namespace echoform::dehowl {
namespace {

/// A loop is believed from this evidence on, and until that has been under the second figure for so long.
constexpr float sure_evidence = 4.5F;
constexpr float kept_evidence = 3;
constexpr double patience_s = 6;
constexpr double fade_s = 0.05;
/// A howl can reach full scale before the probe is sure. It grows by this many dB without a break. No more than the
/// second figure counts in a second, which rules out a note's attack, and a fall counts several times.
constexpr float runaway_db = 15;
constexpr float steepest_db = 150;
constexpr float fall_weight = 3;
constexpr double growth_memory_s = 1;
/// A swell of the music does that too, so it also takes this much evidence.
constexpr float runaway_evidence = 2.2F;
/// A howl that clips drowns the probe. It is known by a mean power over -8 dBFS, of which the filter leaves little.
constexpr float clipping_power = 0.16F;
constexpr float clipping_left_share = 0.25F;
constexpr double runaway_patience_s = 1.5;
constexpr double alarm_s = 0.5;

}  // namespace

bool LoopWatch::runs_away(const Levels& levels) noexcept {
  const float level_db = 10 * std::log10((found() ? levels.left : levels.heard) + cancel::least_power);
  const float rise_db = level_db - std::exchange(level_db_, level_db);
  const float counted_db =
      std::min({rise_db, fall_weight * rise_db, steepest_db * static_cast<float>(timing_.hop_s())});
  growth_db_ = std::clamp(growth_db_ + counted_db, 0.0F, 2 * runaway_db);
  if (levels.heard == 0) growth_db_ = 0;
  growth_db_ *= 1 - timing_.smoothing(growth_memory_s);
  return growth_db_ > runaway_db;
}

void LoopWatch::update(const Levels& levels, float evidence, bool wired) noexcept {
  const bool was_found = found();
  const bool grows = runs_away(levels) && (was_found || evidence > runaway_evidence);
  const bool clips = levels.heard > clipping_power && levels.left < clipping_left_share * levels.heard;
  // A microphone that has been muted has lost its path too, but it only gets quieter.
  const float heard_before = std::exchange(last_heard_, levels.heard);
  const bool is_lost = was_found && levels.path_is_lost() && levels.heard > heard_before;
  const bool runs = grows || clips || is_lost;
  patience_ = std::max(patience_ - 1, runs ? timing_.hops_in(runaway_patience_s) : 0);
  if (wired || evidence > (was_found ? kept_evidence : sure_evidence)) patience_ = timing_.hops_in(patience_s);
  alarm_hops_ = runs ? timing_.hops_in(alarm_s) : std::max(alarm_hops_ - 1, 0);
  const auto slope = static_cast<float>(timing_.hop_s() / fade_s);
  treatment_ = std::clamp(treatment_ + (found() ? slope : -slope), 0.0F, 1.0F);
}

}  // namespace echoform::dehowl
