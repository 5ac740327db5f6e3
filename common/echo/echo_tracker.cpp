#include "common/echo/echo_tracker.hpp"

namespace echoform {
namespace {

constexpr double window_s = 5.4;
/// How much older the window may be by the time that its model is ready.
constexpr double slack_s = 4;
constexpr int slice_frames = 32;
/// Between two looks that change nothing.
constexpr double pause_s = 0.2;
/// At 48 kHz. Lower rates get as much in a second.
constexpr double credit_per_frame = 220;

}  // namespace

EchoTracker::EchoTracker(Slicer& its_slicer, double rate, int channels)
    : Sliced{its_slicer},
      rate_(rate),
      window_samples_(static_cast<int>(window_s * rate)),
      fitter_(its_slicer, rate, window_samples_) {
  channels_.reserve(channels);
  for (int k = 0; k < channels; ++k)
    channels_.push_back({Canceller(its_slicer, rate, static_cast<int>((window_s + slack_s) * rate))});
  reset();
}

void EchoTracker::reset() noexcept {
  for (Channel& channel : channels_) {
    channel.canceller.reset();
    channel.epoch = 0;
    channel.level = channel.confidence = 0;
    channel.hints.clear();
    channel.failed.clear();
  }
  phase_ = 0;
  learning_ = true;
  restart();
}

void EchoTracker::restart() noexcept {
  task_ = {};
  slicer.reset();
  for (size_t k = 0; k < channels_.size(); ++k) {
    if (channels_[k].canceller.position() == 0)
      channels_[k].canceller.start_with(learning_ ? EchoModel() : remembered_[k]);
  }
  task_ = track();
}

void EchoTracker::learn() noexcept {
  if (!std::exchange(learning_, true)) restart();
}

void EchoTracker::hold() noexcept {
  if (std::exchange(learning_, false)) restart();
}

void EchoTracker::remember(const EchoModels& models) noexcept {
  remembered_ = models;
  ++revision_;
  if (!learning_) restart();
}

void EchoTracker::process(const Block& block) noexcept {
  for (int done = 0, frames = 0; done < block.frames; done += frames) {
    frames = std::min(block.frames - done, slice_frames - phase_);
    for (size_t k = 0; k < channels_.size(); ++k)
      channels_[k].canceller.process(block.in[k] + done, block.out[k] + done, frames);
    phase_ = (phase_ + frames) % slice_frames;
    if (phase_ == 0)
      slicer.run(credit_per_frame * std::max(1.0, 48000 / rate_) * slice_frames *
                 static_cast<double>(channels_.size()));
  }
}

const Echo* EchoTracker::strongest() const noexcept {
  const Echo* best = nullptr;
  for (const Channel& channel : channels_) {
    const Echo* echo = channel.canceller.model().strongest();
    if (best == nullptr || (echo != nullptr && std::abs(echo->gain) > std::abs(best->gain))) best = echo;
  }
  return best;
}

double EchoTracker::longest_delay() const noexcept {
  return std::max(channels_.front().canceller.model().longest_delay(),
                  channels_.back().canceller.model().longest_delay());
}

float EchoTracker::confidence() const noexcept {
  if (strongest() == nullptr) return 0;
  return learning_ ? std::max(channels_.front().confidence, channels_.back().confidence) : 1;
}

Task<> EchoTracker::track() {
  co_await slicer.rest();
  const auto count = static_cast<int>(channels_.size());
  for (int k = 0; k < count && !learning_; ++k) co_await recall(k);
  for (int searched = 0;; searched = (searched + 1) % count) {
    bool busy = false;
    for (int k = 0; k < count && learning_; ++k) co_await examine((searched + k) % count, k == 0, busy);
    const int64_t until =
        channels_[0].canceller.position() + (busy ? 1 : static_cast<int64_t>(pause_s * rate_ / count));
    while (channels_[0].canceller.position() < until) co_await slicer.rest();
  }
}

Task<> EchoTracker::recall(int index) {
  Canceller& canceller = channels_[index].canceller;
  const auto same = [](const Echo& a, const Echo& b) { return a.start == b.start && a.taps == b.taps; };
  const EchoModel& wanted = remembered_[index];
  if (std::equal(wanted.begin(), wanted.end(), canceller.model().begin(), canceller.model().end(), same)) co_return;
  const std::span state = fitter_.window().state();
  const int64_t from = std::max<int64_t>(canceller.position() - window_samples_, 0);
  co_await canceller.read_output(from - static_cast<int64_t>(state.size()), state);
  co_await canceller.rebuild(wanted, state, from);
}

Task<> EchoTracker::load(Channel& channel, const EchoModel& model) {
  const int64_t now = channel.canceller.position();
  window_start_ = std::max({channel.epoch, std::min(channel.canceller.muted_at(), now), now - window_samples_});
  const std::span state = fitter_.window().state();
  co_await channel.canceller.read_output(window_start_ - static_cast<int64_t>(state.size()), state);
  co_await channel.canceller.read_input(window_start_, fitter_.window().input().first(now - window_start_));
  co_await fitter_.begin(static_cast<int>(now - window_start_), model.empty() ? 0 : channel.level, model);
}

Task<> EchoTracker::examine(int index, bool search, bool& busy) {
  Channel& channel = channels_[index];
  co_await load(channel, channel.canceller.model());
  bool changed = false;
  co_await drop_ended_echo(channel, changed);
  if (!changed) co_await follow_change(channel, changed);
  if (!changed) {
    co_await fitter_.refine(2, changed);
    co_await fitter_.settle(changed);
    co_await add_echo(index, search, changed);
  }
  if (!changed || channel.canceller.muted_at() > window_start_) co_return;
  co_await channel.canceller.rebuild(fitter_.model(), fitter_.window().state(), window_start_);
  for (size_t k = 0; k < channels_.size(); ++k) remembered_[k] = channels_[k].canceller.model();
  ++revision_;
  busy = true;
}

Task<> EchoTracker::drop_ended_echo(Channel& channel, bool& dropped) {
  for (int k = 0; k < fitter_.model().size() && !dropped; ++k) {
    FrameRange extent;
    Evidence evidence;
    co_await fitter_.check(k, extent, evidence);
    if (evidence.frames > 2 * fitter_.window().frames_per_second() &&
        &fitter_.model()[k] == fitter_.model().strongest()) {
      channel.confidence = evidence.confidence();
      channel.level = std::max(0.98F * channel.level, fitter_.window().level());
    }
    dropped = extent.end < fitter_.window().frames();
    if (!dropped) continue;
    EchoModel rest = fitter_.model();
    rest.remove(k);
    channel.epoch = window_start_ + fitter_.window().sample_at(extent.end);
    co_await load(channel, rest);
  }
}

Task<> EchoTracker::follow_change(Channel& channel, bool& followed) {
  const int frames = fitter_.window().frames();
  EchoFitter::Verdict verdict;
  co_await fitter_.refit_part({frames * 3 / 4, frames}, verdict);
  followed = verdict.accepted && verdict.extent.end == frames;
  if (!followed) co_return;
  channel.epoch = window_start_ + fitter_.window().sample_at(verdict.extent.begin);
  co_await load(channel, verdict.model);
}

Task<> EchoTracker::add_echo(int index, bool search, bool& added) {
  Channel& channel = channels_[index];
  EchoCandidates candidates = std::exchange(channel.hints, {});
  if (search && candidates.empty()) co_await fitter_.search(candidates);
  const auto is_fresh = [&](const EchoCandidate& candidate) {
    return std::none_of(channel.failed.begin(), channel.failed.end(),
                        [&](const auto& other) { return std::abs(other.delay - candidate.delay) < Echo::lead; });
  };
  const auto* next = std::find_if(candidates.begin(), candidates.end(), is_fresh);
  if (next == candidates.end() || channel.failed.full()) {
    channel.failed.clear();
    next = candidates.begin();
  }
  if (next == candidates.end()) co_return;

  EchoFitter::Verdict verdict;
  co_await fitter_.trial(*next, verdict);
  if (verdict.promising) co_await fitter_.widen(candidates, verdict);
  if (!verdict.accepted || verdict.extent.end < fitter_.window().frames()) {
    // In a short window, even a true echo fails.
    if (fitter_.window().samples() > 3 * rate_) channel.failed.add(*next);
    co_return;
  }
  added = true;
  channel.confidence = verdict.confidence;
  channel.level = fitter_.window().level();
  channel.failed.clear();
  Channel& other = channels_[channels_.size() - 1 - index];
  for (const Echo& echo : verdict.model) {
    const bool news = fitter_.model().at(echo.delay) == nullptr && other.canceller.model().at(echo.delay) == nullptr;
    if (&other != &channel && news && !other.canceller.model().full()) other.hints.add({echo.delay, 0});
  }
  if (verdict.extent.begin > 0) {
    channel.epoch = window_start_ + fitter_.window().sample_at(verdict.extent.begin);
    co_await load(channel, verdict.model);
  } else {
    co_await fitter_.adopt(verdict.model);
  }
}

}  // namespace echoform
