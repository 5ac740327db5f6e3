#include "common/removers/deecho/echo_remover.hpp"

#include <algorithm>
#include <utility>

namespace echoform {
namespace {

constexpr int slice_frames = 32;

/// The nanoseconds of analysis that a tracker gets for each frame at this rate. More locks sooner. The copies and the
/// path both get their full credit only in the first seconds of a new path; after that, only the one in use does.
constexpr double credited_rate = 48000;
constexpr double doubling_credit = 25;
constexpr double full_copies_credit = 220;
constexpr double beaten_copies_credit = 70;
constexpr double full_path_credit = 190;
constexpr double searching_path_credit = 80;
constexpr double beaten_path_credit = 45;
constexpr double new_path_s = 8;
/// Once the echoes have been the same for so long, to these tolerances, every tracker gets this share of its credit.
constexpr double steady_after_s = 8;
constexpr double steady_delay_s = 0.0005;
constexpr double steady_strength = 0.03;
constexpr double steady_share = 0.6;
/// Enough to end any task at once.
constexpr double recall_credit = 1e9;
/// While a further copy is suspected, the copies get so many times their credit, for at most this long at a time and
/// this share of all the time.
constexpr double sprint_speed = 3;
constexpr double longest_sprint_s = 3;
constexpr double sprint_share = 0.05;

/// A path must be well ahead of the copies, which are more exact and learn nothing of the wanted sound.
constexpr Referee::Rules steady_rules{.patience = 400, .handicap = 3};
constexpr Referee::Rules guess_rules{.patience = 100, .handicap = 0};
/// Noise can make a steady echo seem to drift by less than this.
constexpr double certain_drift = 8e-6;

}  // namespace

EchoRemover::EchoRemover(double rate, int channels)
    : rate_(rate),
      channels_(channels),
      doubling_(rate, channels),
      copies_(rate, channels),
      path_(rate, channels),
      schedules_{{{{doubling_.slicer}, doubling_}, {{copies_.slicer}, copies_}, {{path_.slicer}, path_}}},
      guess_referee_(rate) {
  referees_.reserve(channels);
  for (int channel = 0; channel < channels; ++channel) referees_.emplace_back(rate);
  reset();
}

void EchoRemover::reset() noexcept {
  for (Schedule& schedule : schedules_) schedule.tracker.reset();
  for (Referee& referee : referees_) referee.reset(steady_rules, false);
  position_ = steady_since_ = 0;
  steady_echoes_ = {};
  sprint_left_s_ = longest_sprint_s;
  learning_ = true;
  changed_ = false;
  used_path_ = {};
  restart();
}

void EchoRemover::restart() noexcept {
  sides_have_differed_ = false;
  for (Schedule& schedule : schedules_) {
    schedule.task = {};
    schedule.slicer.reset();
    // Held models work from the first sample.
    for (int channel = 0; channel < channels_ && position_ == 0; ++channel) {
      const Task<> recall = schedule.tracker.recall(channel, learning_ ? no_memory_ : memory_.channels[channel]);
      while (!recall.done()) schedule.slicer.run(recall_credit);
      referees_[channel].reset(steady_rules, !path_.outline(channel).empty());
    }
    schedule.slicer.reset();
    schedule.task = schedule.run(*this);
  }
}

void EchoRemover::learn() noexcept {
  if (!std::exchange(learning_, true)) restart();
}

void EchoRemover::hold() noexcept {
  if (std::exchange(learning_, false)) restart();
}

void EchoRemover::remember(const EchoMemory& memory) noexcept {
  memory_ = memory;
  ++revision_;
  if (!learning_) restart();
}

Task<> EchoRemover::Schedule::run(EchoRemover& remover) {
  co_await slicer.rest();
  for (int channel = 0; channel < remover.channels_ && !remover.learning_; ++channel)
    co_await tracker.recall(channel, remover.memory_.channels[channel]);
  for (;;) {
    bool busy = false;
    for (int channel = 0; channel < remover.channels_; ++channel) {
      if (!remover.learning_) {
        co_await tracker.maintain(channel);
        continue;
      }
      const bool changed = co_await tracker.examine(channel);
      remover.changed_ = remover.changed_ || changed;
      busy = busy || changed;
    }
    const auto pause = static_cast<int64_t>(tracker.pause_s() * remover.rate_);
    const int64_t until = remover.position_ + (busy ? 1 : pause);
    while (remover.position_ < until) co_await slicer.rest();
  }
}

bool EchoRemover::uses_path(int channel) const noexcept {
  return path_.is_current(channel) && referees_[channel].second_leads();
}

const EchoTracker& EchoRemover::winner(int channel) const noexcept {
  return uses_path(channel) ? static_cast<const EchoTracker&>(path_) : copies_;
}

void EchoRemover::cancel(int channel, const float* in, float* out, int frames) noexcept {
  doubling_.cancel(channel, in, undoubled_.data(), frames);
  copies_.cancel(channel, undoubled_.data(), out, frames);
  path_.cancel(channel, undoubled_.data(), by_path_.data(), frames);
  const PathOutline& path = path_.outline(channel);
  Referee& referee = referees_[channel];
  // A path adds nothing to a plain copy at its own delay, and its gate can close by mistake in noise.
  const Copy* same = copies_.copies(channel).at(path.delay_s * rate_);
  const bool beyond_copies = path.diffuse || std::abs(path.drift) > certain_drift || path_.takes_turns(channel);
  const bool needless = path.empty() || (same != nullptr && !same->coloured() && !beyond_copies);
  if (needless || copies_.copies(channel).empty()) {
    referee.impose(!needless, out, by_path_.data(), out, frames);
  } else {
    referee.choose(out, by_path_.data(), out, frames);
  }
}

/// An old saved state may have no model for the right channel, which then gets the left one's. That is correct while
/// both channels carry the same sound. Once they differ, it is used only where it helps.
void EchoRemover::doubt_right(const Block& block) noexcept {
  const float* in = block.in[1];
  int same = 0;
  if (!sides_have_differed_) {
    same = static_cast<int>(std::mismatch(in, in + block.frames, block.in[0]).first - in);
    if (same == block.frames) return;
    sides_have_differed_ = true;
    guess_referee_.reset(guess_rules, false);
  }
  guess_referee_.choose(in + same, block.out[1] + same, block.out[1] + same, block.frames - same);
}

void EchoRemover::store() noexcept {
  for (int channel = 0; channel < channels_; ++channel) {
    ChannelMemory& memory = memory_.channels[channel];
    doubling_.store(channel, memory);
    copies_.store(channel, memory);
    memory.path.outline() = {};
    if (uses_path(channel)) path_.store(channel, memory);
  }
  memory_.right_is_guessed = false;
  ++revision_;
}

EchoRemover::Credits EchoRemover::credits_for(int channel) const noexcept {
  const PathOutline& path = path_.outline(channel);
  if (!uses_path(channel)) {
    const Copy* strongest = copies_.copies(channel).strongest();
    const bool is_exact = strongest != nullptr && !strongest->coloured();
    const bool is_young = path_.is_on_trail(channel) || (!path.empty() && path_.age_s(channel) < new_path_s);
    if (is_young && !is_exact) return {full_copies_credit, full_path_credit};
    return {full_copies_credit, is_exact ? beaten_path_credit : searching_path_credit};
  }
  if (path_.age_s(channel) < new_path_s) return {full_copies_credit, full_path_credit};
  if (path.diffuse || path.drifts() || path.intermittent) return {beaten_copies_credit, full_path_credit};
  return {full_copies_credit, searching_path_credit};
}

double EchoRemover::sprint_factor() noexcept {
  const double slice_s = slice_frames / rate_;
  const bool on_trail = learning_ && (copies_.is_on_trail(0) || copies_.is_on_trail(channels_ - 1));
  sprint_left_s_ = std::min(sprint_left_s_ + sprint_share * slice_s, longest_sprint_s);
  if (!on_trail || sprint_left_s_ < slice_s) return 1;
  sprint_left_s_ -= slice_s;
  return sprint_speed;
}

bool EchoRemover::is_steady() noexcept {
  const auto alike = [](const Echo& a, const Echo& b) {
    return std::abs(a.delay_s - b.delay_s) < steady_delay_s && std::abs(a.strength - b.strength) < steady_strength;
  };
  bool on_trail = false;
  for (int channel = 0; channel < channels_; ++channel)
    on_trail = on_trail || copies_.is_on_trail(channel) || path_.is_on_trail(channel) || uses_path(channel);
  if (on_trail || (changed_ && !std::ranges::equal(echoes(), steady_echoes_, alike))) {
    steady_since_ = position_;
    if (changed_) steady_echoes_ = echoes();
  }
  return static_cast<double>(position_ - steady_since_) > steady_after_s * rate_;
}

void EchoRemover::think() noexcept {
  Credits credits{0, 0};
  for (int channel = 0; channel < channels_; ++channel) {
    const Credits wanted = credits_for(channel);
    credits.copies += wanted.copies;
    credits.path += wanted.path;
    if (used_path_[channel] != uses_path(channel)) changed_ = true;
    used_path_[channel] = uses_path(channel);
  }
  // The narrow band costs the same in a second at any rate. The copies cost less at low rates, and get the rest.
  const double at_48k = slice_frames * credited_rate / rate_;
  const double share = is_steady() ? steady_share : 1;
  doubling_.slicer.run(share * doubling_credit * channels_ * std::max<double>(at_48k, slice_frames));
  copies_.slicer.run(share * sprint_factor() * credits.copies * std::max<double>(at_48k, slice_frames));
  path_.slicer.run(share * credits.path * std::max(at_48k, slice_frames / 2.0));
  if (std::exchange(changed_, false) && learning_) store();
}

void EchoRemover::process(const Block& block) noexcept {
  for (int done = 0; done < block.frames;) {
    const int left_in_slice = slice_frames - static_cast<int>(position_ % slice_frames);
    Block slice{.frames = std::min(block.frames - done, left_in_slice)};
    for (int channel = 0; channel < channels_; ++channel) {
      slice.in[channel] = block.in[channel] + done;
      slice.out[channel] = block.out[channel] + done;
      cancel(channel, slice.in[channel], slice.out[channel], slice.frames);
    }
    if (channels_ == 2 && !learning_ && memory_.right_is_guessed) doubt_right(slice);
    done += slice.frames;
    position_ += slice.frames;
    if (position_ % slice_frames == 0) think();
  }
}

Echoes EchoRemover::echoes_of(int channel) const noexcept {
  Echoes echoes;
  doubling_.list(channel, echoes);
  winner(channel).list(channel, echoes);
  // Strongest first.
  for (Echo* next = echoes.begin(); next != echoes.end(); ++next)
    std::iter_swap(next, std::max_element(next, echoes.end(), is_weaker));
  return echoes;
}

Echoes EchoRemover::echoes() const noexcept {
  const Echoes left = echoes_of(0);
  if (channels_ == 1) return left;
  const Echoes right = echoes_of(1);
  return !right.empty() && (left.empty() || is_weaker(left[0], right[0])) ? right : left;
}

double EchoRemover::longest_delay_s() const noexcept {
  double longest = 0;
  for (int channel = 0; channel < channels_; ++channel) {
    for (const Echo& echo : echoes_of(channel)) longest = std::max(longest, echo.delay_s);
  }
  return longest;
}

float EchoRemover::confidence() const noexcept {
  float highest = 0;
  for (int channel = 0; channel < channels_; ++channel) {
    if (echoes_of(channel).empty()) continue;
    const float in_winner = learning_ ? winner(channel).confidence(channel) : 1;
    highest = std::max({highest, in_winner, doubling_.confidence(channel)});
  }
  return highest;
}

}  // namespace echoform
