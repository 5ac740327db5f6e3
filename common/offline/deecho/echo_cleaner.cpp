#include "common/offline/deecho/echo_cleaner.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <tuple>

#include "common/offline/deecho/echo_lane.hpp"
#include "common/offline/parallel.hpp"
#include "common/offline/reversed_track.hpp"
#include "common/offline/shared_progress.hpp"

namespace echoform {
namespace {

/// Two findings are one echo if their delays and strengths are this close. A smeared or drifting echo has no exact
/// delay, and its strength depends on what is said.
constexpr double same_delay_s = 3e-4;
constexpr double same_loose_delay_s = 0.02;
constexpr double same_strength = 0.05;
constexpr double same_doubling_strength = 0.15;
/// They must also touch in time, to within this, unless the echo comes and goes.
constexpr double touching_s = 0.05;
/// Channels are cleaned side by side only while their stretches add up to no more than this, about 120 MB.
constexpr int most_samples_in_hand = 2'000'000;

bool is_loose(const Echo& echo) { return echo.kind == EchoKind::smeared || echo.drift_ppm != 0; }
double middle_s(const FoundEcho& echo) { return (echo.from_s + echo.to_s) / 2; }

bool is_same_echo(const FoundEcho& a, const FoundEcho& b) {
  if (a.removed != b.removed) return false;
  const double apart_s = std::abs(a.delay_s + 1e-6 * a.drift_ppm * (middle_s(b) - middle_s(a)) - b.delay_s);
  if (is_loose(a) && is_loose(b)) return apart_s < same_loose_delay_s;
  const bool touch = b.from_s < a.to_s + touching_s && b.to_s > a.from_s - touching_s;
  const double tolerance = a.kind == EchoKind::doubling ? same_doubling_strength : same_strength;
  const bool alike = apart_s < same_delay_s && std::abs(a.strength - b.strength) < tolerance;
  return alike && (touch || a.intermittent || b.intermittent);
}

/// Extends the entry of an echo that goes on, or makes one.
void note(const FoundEcho& echo, std::vector<FoundEcho>& found) {
  const auto same = std::ranges::find_if(found, [&](const FoundEcho& other) { return is_same_echo(other, echo); });
  if (same == found.end()) return found.push_back(echo);
  const double share = (echo.to_s - echo.from_s) / (echo.to_s - echo.from_s + same->to_s - same->from_s);
  if (same->reduction_db && echo.reduction_db)
    same->reduction_db = std::lerp(*same->reduction_db, *echo.reduction_db, share);
  const double middle_before_s = middle_s(*same);
  same->intermittent = same->intermittent || echo.intermittent || echo.from_s > same->to_s + touching_s;
  same->from_s = std::min(same->from_s, echo.from_s);
  same->to_s = std::max(same->to_s, echo.to_s);
  same->delay_s += 1e-6 * same->drift_ppm * (middle_s(*same) - middle_before_s);
  if (same->channels.back() != echo.channels[0]) same->channels.push_back(echo.channels[0]);
}

std::vector<FoundEcho> clean_channel(Track& track, int channel, const ProgressCallback& progress) {
  Cleaning cleaning = std::make_unique<EchoLane>(track, channel)->remove_all(progress);
  if (!cleaning.met_louder_copy) return cleaning.echoes;
  ReversedTrack reversed(track);
  const double length_s = static_cast<double>(track.frames()) / track.rate();
  for (FoundEcho echo : std::make_unique<EchoLane>(reversed, channel)->remove_copies(progress).echoes) {
    std::tie(echo.from_s, echo.to_s) = std::pair(length_s - echo.to_s, length_s - echo.from_s);
    echo.strength = 1 / echo.strength;
    cleaning.echoes.push_back(echo);
  }
  return cleaning.echoes;
}

}  // namespace

std::vector<FoundEcho> remove_echoes(Track& track, const ProgressCallback& progress, int threads) {
  std::vector<std::vector<FoundEcho>> by_channel(track.channels());
  SharedProgress shared(progress, track.channels());
  const int lanes_that_fit = most_samples_in_hand / std::max(EchoLane::capacity_for(track), 1);
  in_parallel(track.channels(), std::min(threads, std::max(lanes_that_fit, 1)), [&](int channel) {
    by_channel[channel] = clean_channel(track, channel, shared.part(channel));
    shared.part(channel)(1);
  });
  std::vector<FoundEcho> found;
  for (const std::vector<FoundEcho>& echoes : by_channel) {
    for (const FoundEcho& echo : echoes) note(echo, found);
  }
  return found;
}

}  // namespace echoform
