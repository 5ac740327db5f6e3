#include "common/removers/deecho/path/path_tracker.hpp"

#include <algorithm>
#include <cmath>

#include "common/removers/deecho/echo_memory.hpp"

namespace echoform {
namespace {

/// A known path is fitted on the first, and a new one sought in the second. Longer windows fit deeper, and shorter
/// ones are done sooner.
constexpr double path_window_s = 10;
constexpr double new_path_window_s = 4.5;
constexpr double path_pause_s = 0.4;
/// In less time than this, a few notes that are played again could pass for an echo.
constexpr double least_echo_heard_s = 1.5;
constexpr int live_sharp_rounds = 2;
/// After so many rounds a fit gains little more, and is renewed only this often.
constexpr int maturing_rounds = 16;
constexpr double mature_pause_s = 1.5;
/// A path counts as working if it has saved so many nats in this time.
constexpr double recent_s = 2;
constexpr double least_recent_saving = 100;
/// While a path works, its residual is searched for a better one after every so many rounds.
constexpr int rounds_per_search = 4;
/// A rival must save this much more, in the recent time.
constexpr double rival_advantage = 1.1;
/// An absence counts from the first of these, hides the echo from the listing after the second, and ends it after
/// the third.
constexpr double least_absence_s = 1;
constexpr double unlisted_after_s = 3;
constexpr double forgotten_after_s = 300;
/// A new inverse starts so far back that the old one's errors have faded by this factor, within these limits.
constexpr double faded_error = 0.01;
constexpr double shortest_rerun_s = 0.3;
constexpr double longest_rerun_s = 5;
/// Keeps the logarithm of a gain finite.
constexpr float least_rerun_gain = 0.01F;
/// How much time may pass while it catches up.
constexpr double rerun_slack_s = 2;

}  // namespace

PathTracker::PathTracker(double rate, int channels) : grid_(rate), fitter_(slicer, grid_, path_window_s) {
  const auto rerun = static_cast<int>((longest_rerun_s + rerun_slack_s) * rate);
  const int memory = rerun + static_cast<int>(stretch_history_s * rate);
  channels_.reserve(channels);
  for (int k = 0; k < channels; ++k) {
    channels_.push_back({Relay<PathInverse>(slicer, rate, memory, slicer, grid_, rate, memory),
                         NarrowHistory(slicer, grid_, path_window_s)});
  }
}

void PathTracker::reset() noexcept {
  for (Channel& channel : channels_) {
    channel.relay.reset();
    channel.history.reset();
    channel.path.outline() = {};
    channel.on_trail = false;
  }
}

double PathTracker::now_s(const Channel& channel) const noexcept {
  return static_cast<double>(channel.relay.position()) / grid_.full_rate;
}

double PathTracker::pause_s() const noexcept { return path_pause_s; }

void PathTracker::cancel(int index, const float* in, float* out, int frames) noexcept {
  Channel& channel = channels_[index];
  channel.history.write(in, frames);
  channel.relay.process(in, out, frames);
  // Only at fixed places, so that the size of the blocks makes no difference.
  if (channel.relay.position() % max_frames != 0 || !channel.relay.active().present()) return;
  channel.came_back = channel.came_back || now_s(channel) > channel.present_s + least_absence_s;
  channel.present_s = now_s(channel);
}

bool PathTracker::is_current(int index) const noexcept {
  const Channel& channel = channels_[index];
  return !channel.path.empty() && (channel.came_back || now_s(channel) < channel.present_s + unlisted_after_s);
}

void PathTracker::list(int index, Echoes& echoes) const noexcept {
  if (is_current(index)) echoes.add(channels_[index].path.described_at(now_s(channels_[index])));
}

void PathTracker::store(int index, ChannelMemory& memory) const noexcept {
  const Channel& channel = channels_[index];
  memory.path = channel.path;
  if (channel.path.drifts()) return;
  // The error of the estimate would add up for ever.
  memory.path.delay_s = channel.path.delay_at(channel.fitted_s);
  memory.path.drift = 0;
}

Task<> PathTracker::publish(Channel& channel) {
  PathInverse* spare = co_await channel.relay.free_spare();
  co_await spare->load(draft_);
  const float gain = std::clamp(std::abs(draft_.gain), least_rerun_gain, most_path_gain);
  const double repeats = std::log(faded_error) / std::log(gain);
  const double fading_s = repeats * draft_.delay_at(now_s(channel));
  const double rerun_s = std::clamp(fading_s, shortest_rerun_s, longest_rerun_s);
  const auto rerun = static_cast<int64_t>(rerun_s * grid_.full_rate);
  const int64_t from = std::max<int64_t>(channel.relay.position() - rerun, 0);
  co_await channel.relay.inherit_source(from, spare->reach());
  co_await spare->start(static_cast<double>(from) / grid_.full_rate);
  co_await channel.relay.take_over(from);
  channel.path = draft_;
  channel.fitted_s = now_s(channel);
}

Task<> PathTracker::publish_new(Channel& channel) {
  co_await publish(channel);
  channel.present_s = now_s(channel);
  channel.found_s = now_s(channel);
  channel.came_back = false;
  channel.rounds = 0;
}

Task<> PathTracker::recall(int index, const ChannelMemory& memory) {
  Channel& channel = channels_[index];
  channel.on_trail = false;
  const bool same_response = !memory.path.smeared || memory.path.response == channel.path.response;
  if (memory.path.outline() == channel.path.outline() && same_response) co_return;
  draft_ = memory.path;
  co_await publish_new(channel);
}

Task<> PathTracker::load(Channel& channel, double seconds) {
  PathWindow& window = fitter_.window();
  const int64_t now = channel.history.position();
  const auto at_hand = static_cast<int>(std::min<int64_t>(now, grid_.samples(seconds)));
  const int samples = at_hand / grid_.hop * grid_.hop;
  co_await channel.history.read_latest(std::span(window.input).first(samples));
  co_await window.prepare(samples, static_cast<double>(now - samples) / grid_.rate);
}

Evidence PathTracker::recent_evidence() noexcept {
  const int frames = fitter_.window().frames();
  return fitter_.window().evidence({frames - grid_.frames_in(recent_s), frames});
}

Task<Evidence> PathTracker::measure_draft() {
  Evidence evidence = co_await fitter_.measure(draft_);
  if (fitter_.is_intermittent()) evidence = co_await fitter_.measure(draft_);
  co_return evidence;
}

Task<bool> PathTracker::find_first(Channel& channel) {
  co_await load(channel, new_path_window_s);
  const auto candidate = co_await fitter_.search().find(fitter_.window().spectra);
  if (!candidate) co_return false;
  const int echo_heard = fitter_.window().samples() - candidate->lag;
  if (echo_heard < grid_.samples(least_echo_heard_s)) co_return false;
  channel.on_trail = true;
  const bool fades = co_await fitter_.fit_sharp(*candidate, draft_, live_sharp_rounds);
  if (fades) {
    // A sharp path is ready much sooner, and often all that there is.
    co_await publish_if_fitted(channel, 0);
    const double by_chance = co_await fitter_.try_smearing(draft_);
    if (draft_.smeared) co_await publish_if_fitted(channel, by_chance);
  }
  channel.on_trail = false;
  co_return !channel.path.empty();
}

Task<> PathTracker::publish_if_fitted(Channel& channel, double by_chance) {
  const PathFitter::Verdict verdict = co_await fitter_.judge(draft_, by_chance);
  if (verdict != PathFitter::Verdict::fitted) co_return;
  channel.confidence = recent_evidence().confidence();
  co_await publish_new(channel);
}

/// Tries the known path at the candidate's delay, as after a jump in a call, and then a new path.
Task<bool> PathTracker::try_rival(Channel& channel, PathCandidate candidate) {
  co_await load(channel, new_path_window_s);
  draft_ = channel.path;
  co_await measure_draft();
  const double to_beat = rival_advantage * recent_evidence().saving + least_recent_saving;
  bool wins = false;
  if (draft_.smeared) {
    const bool moved = co_await fitter_.move(candidate, draft_);
    wins = moved && recent_evidence().saving > to_beat;
  }
  if (!wins) {
    const PathFitter::Verdict verdict = co_await fitter_.fit(candidate, draft_, live_sharp_rounds);
    wins = verdict == PathFitter::Verdict::fitted && recent_evidence().saving > to_beat;
  }
  if (wins) co_await publish_new(channel);
  co_return wins;
}

Task<bool> PathTracker::examine(int index) {
  Channel& channel = channels_[index];
  if (channel.path.empty()) co_return co_await find_first(channel);
  if (now_s(channel) > channel.present_s + forgotten_after_s || could_be_a_loop(channel.path)) {
    draft_.outline() = {};
    co_await publish_new(channel);
    co_return true;
  }
  const bool resting = channel.rounds > maturing_rounds && now_s(channel) < channel.fitted_s + mature_pause_s;
  if (resting) co_return false;

  co_await load(channel, path_window_s);
  draft_ = channel.path;
  const Evidence evidence = co_await measure_draft();
  const bool at_work = recent_evidence().saving > least_recent_saving;
  if (at_work) {
    channel.confidence = evidence.confidence();
    co_await fitter_.improve(draft_);
    co_await publish(channel);
    ++channel.rounds;
  }
  const bool present = channel.relay.active().present();
  if (draft_.smeared && present && channel.rounds % rounds_per_search != 1) co_return at_work;

  PathWindow& window = fitter_.window();
  const int first_recent = window.frames() - grid_.frames_in(recent_s);
  const auto candidate = co_await fitter_.search().find(window.residual, first_recent);
  if (!candidate) co_return at_work;
  if (draft_.smeared && at_work) {
    const bool widened = co_await fitter_.widen(*candidate, draft_);
    if (widened) co_await publish(channel);
    if (widened) co_return true;
  }
  const bool replaced = co_await try_rival(channel, *candidate);
  co_return at_work || replaced;
}

Task<> PathTracker::maintain(int index) {
  Channel& channel = channels_[index];
  if (channel.path.empty() || channel.path.drift == 0) co_return;
  co_await load(channel, new_path_window_s);
  draft_ = channel.path;
  co_await measure_draft();
  const double saving = recent_evidence().saving;
  // A project that plays from another place has the echo at another delay.
  const auto candidate = co_await fitter_.search().find(fitter_.window().residual);
  if (saving > least_recent_saving) {
    co_await fitter_.retime(draft_);
    co_await publish(channel);
  }
  if (!candidate) co_return;
  const bool moved = co_await fitter_.move(*candidate, draft_);
  if (moved && recent_evidence().saving > rival_advantage * saving + least_recent_saving) co_await publish(channel);
}

}  // namespace echoform
