#include "common/removers/deecho/copies/copy_tracker.hpp"

#include <algorithm>
#include <utility>

#include "common/removers/deecho/echo_memory.hpp"

namespace echoform {
namespace {

/// A longer window fits more exactly, and a shorter one follows a change sooner.
constexpr double copy_window_s = 5.4;
/// How much older the window may be by the time that its copies are ready.
constexpr double copy_slack_s = 6;
constexpr double copy_pause_s = 0.2;
constexpr int live_refinements = 2;
/// Confidence and level are taken from no less sound than this. The level falls by this factor a look at most.
constexpr double least_measured_s = 2;
constexpr float level_fall = 0.98F;
/// In a shorter window even a true echo fails its trial, so a failure there is not held against it.
constexpr double fair_trial_s = 3;
/// A copy this strong that nearly passed its trial has probably just begun, and is tried again in a hurry.
constexpr float sprinting_gain = 0.5F;
/// The window ends in a pause unless this much of its last quarter is over the noise, or half of a short one.
constexpr double least_sounding_s = 0.5;

FrameRange last_quarter_of(const CopyWindow& window) { return {window.frames() * 3 / 4, window.frames()}; }

bool is_sounding(const CopyWindow& window) {
  const double half_of_a_quarter = window.frames() / 8.0;
  const double needed = std::min(least_sounding_s * window.frames_per_second(), half_of_a_quarter);
  return window.frames_over_noise(last_quarter_of(window)) >= needed;
}

}  // namespace

CopyTracker::CopyTracker(double rate, int channels)
    : rate_(rate),
      window_samples_(static_cast<int>(copy_window_s * rate)),
      fitter_(slicer, rate, window_samples_),
      judge_(slicer, fitter_) {
  const int memory = static_cast<int>((copy_window_s + copy_slack_s) * rate) + echo_reach(rate);
  channels_.reserve(channels);
  for (int k = 0; k < channels; ++k) channels_.push_back({Relay<CopyInverse>(slicer, rate, memory, rate, memory)});
}

void CopyTracker::reset() noexcept {
  for (Channel& channel : channels_) {
    channel.relay.reset();
    channel.epoch = 0;
    channel.level = 0;
    channel.confidence = 0;
    channel.hints.clear();
    channel.failed.clear();
    channel.looks = 0;
    channel.on_trail = false;
  }
}

void CopyTracker::cancel(int channel, const float* in, float* out, int frames) noexcept {
  channels_[channel].relay.process(in, out, frames);
}

double CopyTracker::pause_s() const noexcept { return copy_pause_s / static_cast<double>(channels_.size()); }

void CopyTracker::store(int channel, ChannelMemory& memory) const noexcept { memory.copies = copies(channel); }

void CopyTracker::list(int channel, Echoes& echoes) const noexcept {
  for (const Copy& copy : copies(channel)) echoes.add(copies(channel).described(copy, rate_));
}

Task<> CopyTracker::hand_over(Channel& channel, const CopySet& copies) {
  CopyInverse* spare = co_await channel.relay.free_spare();
  co_await channel.relay.give_source(fitter_.window().state());
  spare->start(copies, window_start_);
  co_await channel.relay.take_over(window_start_);
}

Task<> CopyTracker::recall(int index, const ChannelMemory& memory) {
  if (memory.copies == copies(index)) co_return;
  Channel& channel = channels_[index];
  const std::span state = fitter_.window().state();
  window_start_ = std::max<int64_t>(channel.relay.position() - window_samples_, 0);
  co_await channel.relay.read_source(window_start_ - std::ssize(state), state);
  co_await hand_over(channel, memory.copies);
}

Task<> CopyTracker::load(Channel& channel, const CopySet& copies) {
  const int64_t now = channel.relay.position();
  channel.epoch = std::max(channel.epoch, std::min(channel.relay.active().muted_at(), now));
  window_start_ = std::max(channel.epoch, now - window_samples_);
  const auto samples = static_cast<int>(now - window_start_);
  const std::span state = fitter_.window().state();
  co_await channel.relay.read_source(window_start_ - std::ssize(state), state);
  co_await channel.relay.read_input(window_start_, fitter_.window().input().first(samples));
  co_await fitter_.begin(samples, copies.empty() ? 0 : channel.level, copies);
}

/// Forgets what came before this frame of the window.
Task<> CopyTracker::load_from(Channel& channel, int frame, const CopySet& copies) {
  channel.epoch = window_start_ + fitter_.window().sample_at(frame);
  co_await load(channel, copies);
}

Task<bool> CopyTracker::examine(int index) {
  Channel& channel = channels_[index];
  co_await load(channel, copies(index));
  bool changed = co_await drop_ended_copy(channel);
  if (!changed) changed = co_await follow_change(channel);
  if (!changed) {
    // In a pause, the fit would only drift towards the noise.
    bool refined = false;
    if (is_sounding(fitter_.window())) refined = co_await fitter_.refine(live_refinements);
    const bool settled = co_await fitter_.settle();
    const bool added = co_await add_copy(index);
    changed = refined || settled || added;
  }
  const bool muted_since = channel.relay.active().muted_at() > window_start_;
  if (!changed || muted_since) co_return false;
  co_await hand_over(channel, fitter_.copies());
  co_return true;
}

Task<bool> CopyTracker::drop_ended_copy(Channel& channel) {
  const CopyWindow& window = fitter_.window();
  for (int k = 0; k < fitter_.copies().size(); ++k) {
    const CopyFitter::Presence presence = co_await fitter_.check(k);
    const bool is_strongest = &fitter_.copies()[k] == fitter_.copies().strongest();
    if (is_strongest && presence.evidence.frames > least_measured_s * window.frames_per_second()) {
      channel.confidence = presence.evidence.confidence();
      channel.level = std::max(level_fall * channel.level, window.level());
    }
    if (presence.extent.end == window.frames()) continue;
    const CopySet rest = fitter_.copies().without(k);
    co_await load_from(channel, presence.extent.end, rest);
    co_return true;
  }
  co_return false;
}

Task<bool> CopyTracker::follow_change(Channel& channel) {
  const int frames = fitter_.window().frames();
  const auto change = co_await fitter_.refit_part(last_quarter_of(fitter_.window()));
  if (!change || change->extent.end < frames) co_return false;
  co_await load_from(channel, change->extent.begin, change->copies);
  co_return true;
}

void CopyTracker::pass_on_hints(int index, const CopySet& found) noexcept {
  if (channels_.size() == 1) return;
  const CopySet& theirs = copies(1 - index);
  for (const Copy& copy : found) {
    const bool is_news = fitter_.copies().at(copy.delay) == nullptr && theirs.at(copy.delay) == nullptr;
    if (!is_news || theirs.full()) continue;
    const float first_gain = found.feedback == 0 ? 0 : copy.gain;
    channels_[1 - index].hints.add({copy.delay, first_gain});
  }
}

Task<bool> CopyTracker::add_copy(int index) {
  Channel& channel = channels_[index];
  // The channels take turns to search, and each tries what either finds.
  const bool its_turn = channel.looks++ % std::ssize(channels_) == index;
  CopyCandidates candidates = std::exchange(channel.hints, {});
  if (its_turn && candidates.empty()) candidates = co_await fitter_.search();
  if (its_turn) channel.on_trail = !candidates.empty() && !fitter_.copies().empty();

  const auto is_fresh = [&](const CopyCandidate& candidate) {
    const auto same = [&](const CopyCandidate& other) { return std::abs(other.delay - candidate.delay) < Copy::lead; };
    return std::none_of(channel.failed.begin(), channel.failed.end(), same);
  };
  const CopyCandidate* next = std::find_if(candidates.begin(), candidates.end(), is_fresh);
  if (next == candidates.end() || channel.failed.full()) {
    channel.failed.clear();
    next = candidates.begin();
  }
  if (next == candidates.end()) co_return false;

  const CopyWindow& window = fitter_.window();
  CopyJudge::Verdict verdict = co_await judge_.trial(*next);
  if (verdict.promising) co_await judge_.widen(candidates, verdict);
  if (!verdict.accepted || verdict.extent.end < window.frames()) {
    if (window.samples() > fair_trial_s * rate_) channel.failed.add(*next);
    if (verdict.promising && std::abs(verdict.copies.newest().gain) > sprinting_gain) channel.on_trail = true;
    co_return false;
  }
  channel.confidence = verdict.evidence.confidence();
  channel.level = window.level();
  channel.failed.clear();
  pass_on_hints(index, verdict.copies);
  if (verdict.extent.begin > 0) {
    co_await load_from(channel, verdict.extent.begin, verdict.copies);
  } else {
    co_await fitter_.adopt(verdict.copies);
  }
  co_return true;
}

}  // namespace echoform
