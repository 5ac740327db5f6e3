#include "common/cleaners/echo_lane.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace echoform {
namespace {

/// Longer stretches fit more exactly, and shorter ones follow a path that moves. The samples bound the memory at high
/// rates.
constexpr double longest_stretch_s = 20.5;
constexpr double most_stretch_samples = 3e6;
/// So much of a stretch only shows what comes next, so that a change near its end is seen.
constexpr double look_ahead_s = 3;
/// Two talkers can each have a path, and a call's delay can jump.
constexpr int most_paths = 3;
/// What is heard within this time of a known echo, or of a multiple of its delay, is what that echo has left.
constexpr double leftover_s = 0.04;
/// What a path leaves is plain to hear from this prominence on, and then copies that change may do better.
constexpr float plainly_left = 22;
/// A smeared echo's response is about this long.
constexpr double smear_s = 0.5;
/// A path has thousands of taps, so it must beat other models by so many nats a second.
constexpr double path_handicap = 100;
/// They also learn a little of the wanted sound's held notes. So in place of copies, a path must beat
/// them by this share of all that it saves.
constexpr double least_path_advantage = 0.06;

/// The reduction is taken over blocks this long, among those from which over this share of the mean was taken. This
/// quantile of them lies in the gaps between words.
constexpr double gap_block_s = 0.02;
constexpr double least_taken_share = 0.3;
constexpr double gap_quantile = 0.9;

bool is_leftover(double delay_s, const FoundEcho& known) {
  const double after_s = delay_s - known.delay_s;
  const bool within_response = known.kind == EchoKind::smeared && after_s > 0 && after_s < smear_s;
  return within_response || (after_s > -leftover_s && std::abs(std::remainder(delay_s, known.delay_s)) < leftover_s);
}

/// How much quieter the gaps have become that the echo had filled.
std::optional<double> gap_reduction_db(std::span<const float> before, std::span<const float> after, double rate) {
  const auto block = static_cast<size_t>(gap_block_s * rate);
  std::vector<double> taken;
  std::vector<double> ratios;
  for (size_t start = 0; start + block <= before.size(); start += block) {
    const float* x = &before[start];
    const float* y = &after[start];
    const auto energy = [block](auto sample) {
      return simd::vectorised_sum(static_cast<int>(block), [sample](int i) { return sample(i) * sample(i); }) + 1e-12;
    };
    taken.push_back(energy([=](int i) { return x[i] - y[i]; }));
    ratios.push_back(energy([=](int i) { return x[i]; }) / energy([=](int i) { return y[i]; }));
  }
  const double mean = std::accumulate(taken.begin(), taken.end(), 0.0) / static_cast<double>(taken.size());
  std::vector<double> chosen;
  for (size_t k = 0; k < taken.size(); ++k) {
    if (taken[k] > least_taken_share * mean) chosen.push_back(ratios[k]);
  }
  if (chosen.empty()) return std::nullopt;
  std::sort(chosen.begin(), chosen.end());
  return 10 * std::log10(chosen[static_cast<size_t>(gap_quantile * static_cast<double>(chosen.size()))]);
}

}  // namespace

int EchoLane::capacity_for(const Track& track) {
  const double longest = std::min(longest_stretch_s * track.rate(), most_stretch_samples);
  return static_cast<int>(std::min(static_cast<double>(track.frames()), longest));
}

EchoLane::EchoLane(Track& track, int channel, bool backwards)
    : track_(track),
      channel_(channel),
      backwards_(backwards),
      rate_(track.rate()),
      history_(static_cast<int>(stretch_history_s * rate_)),
      capacity_(capacity_for(track)),
      doubling_(rate_, capacity_),
      copies_(rate_, capacity_, !backwards),
      paths_(rate_, capacity_),
      input_(history_ + capacity_),
      best_(input_),
      trial_(input_) {}

int64_t EchoLane::place(int64_t start, int64_t count) const {
  return backwards_ ? track_.frames() - start - count : start;
}

void EchoLane::read(int64_t start, std::span<float> samples) const {
  track_.read(channel_, place(start, std::ssize(samples)), samples);
  if (backwards_) std::reverse(samples.begin(), samples.end());
}

void EchoLane::write(int64_t start, std::span<const float> samples) const {
  if (!backwards_) return track_.write(channel_, start, samples);
  track_.write(channel_, place(start, std::ssize(samples)), std::vector(samples.rbegin(), samples.rend()));
}

std::span<float> EchoLane::part_of(std::vector<float>& buffer) const {
  return std::span(buffer).subspan(history_, samples_);
}

Stretch EchoLane::stretch_of(std::vector<float>& buffer) const {
  return {.start = start_, .input = part_of(buffer), .cleaned_before = std::span(best_).first(history_), .kept = kept_};
}

/// What `trial_` saves over another version of the stretch, in nats.
double EchoLane::saving_over(const std::vector<float>& other) const {
  Referee referee(rate_);
  referee.reset({}, false);
  Scratch unused;
  for (int at = history_; at < history_ + samples_; at += max_frames)
    referee.choose(&other[at], &trial_[at], unused.data(), std::min(max_frames, history_ + samples_ - at));
  return referee.saving();
}

bool EchoLane::add_path(Cleaning& cleaning, Against against) {
  std::vector<FoundEcho>& known = cleaning.echoes;
  bool leftover = false;
  if (against != Against::nothing) {
    const auto heard = paths_.listen(stretch_of(best_));
    if (!heard) return false;
    leftover = std::ranges::any_of(known, [&](const FoundEcho& echo) { return is_leftover(heard->delay_s, echo); });
  }
  // Only where a path is absent can another have a delay close to it.
  if (against == Against::paths && leftover && !known.back().intermittent) return false;
  const bool in_place_of_copies = against == Against::copies && leftover;
  const Cleaning by_path = paths_.clean(stretch_of(in_place_of_copies ? input_ : best_), part_of(trial_));
  double margin = against == Against::nothing ? 0 : path_handicap * samples_ / rate_;
  if (by_path.changed && in_place_of_copies) margin += least_path_advantage * saving_over(input_);
  if (!by_path.changed || !(saving_over(best_) > margin)) {
    if (by_path.echoes.empty() || leftover) return false;
    known.push_back(by_path.echoes[0]);
    known.back().removed = false;
    return false;
  }
  if (in_place_of_copies) known.clear();
  known.push_back(by_path.echoes[0]);
  std::ranges::copy(part_of(trial_), part_of(best_).begin());
  cleaning.changed = true;
  return true;
}

void EchoLane::add_paths(Cleaning& cleaning, Against against) {
  for (int round = 0; round < most_paths && add_path(cleaning, against); ++round) against = Against::paths;
}

Cleaning EchoLane::clean_by_copies_or_paths() {
  const auto start_afresh = [this] { std::ranges::copy(part_of(input_), part_of(best_).begin()); };
  std::optional<Cleaning> cleaning = copies_.clean_if_steady(stretch_of(input_), part_of(best_));
  if (!cleaning && !backwards_) {
    // To the copies, drift and talkers look like one change after another. So the path is asked first.
    start_afresh();
    Cleaning by_paths;
    add_path(by_paths, Against::nothing);
    if (by_paths.changed && paths_.is_beyond_copies()) {
      const auto left = paths_.listen(stretch_of(best_));
      if (!left || left->prominence < plainly_left) {
        if (left) add_paths(by_paths, Against::paths);
        return by_paths;
      }
    }
  }
  if (!cleaning) cleaning = copies_.clean(stretch_of(input_), part_of(best_));
  if (!cleaning->changed) start_afresh();
  if (!backwards_ && !cleaning->met_louder_copy)
    add_paths(*cleaning, cleaning->changed ? Against::copies : Against::nothing);
  return *cleaning;
}

Cleaning EchoLane::clean_stretch() {
  const Cleaning undoubled = backwards_ ? Cleaning() : doubling_.clean(stretch_of(input_), part_of(trial_));
  if (undoubled.changed) std::ranges::copy(part_of(trial_), part_of(input_).begin());
  Cleaning cleaning = clean_by_copies_or_paths();
  if (cleaning.changed && !backwards_) {
    const auto reduction_db = gap_reduction_db(part_of(input_), part_of(best_), rate_);
    for (FoundEcho& echo : cleaning.echoes) echo.reduction_db = reduction_db;
  }
  cleaning.echoes.insert(cleaning.echoes.begin(), undoubled.echoes.begin(), undoubled.echoes.end());
  cleaning.changed = cleaning.changed || undoubled.changed;
  return cleaning;
}

/// Crossfades from the last stretch, whose models were a little different.
void EchoLane::join_to_last() {
  const std::span cleaned = part_of(best_);
  for (size_t i = 0; i < overlap_.size(); ++i)
    cleaned[i] += (overlap_[i] - cleaned[i]) * (1 - static_cast<float>(i) / static_cast<float>(overlap_.size()));
  const std::span beyond = cleaned.subspan(kept_, std::min(to_frames(glide_ms, rate_), samples_ - kept_));
  overlap_.assign(beyond.begin(), beyond.end());
}

EchoLane::Result EchoLane::run(const ProgressCallback& progress) {
  const int64_t total = track_.frames();
  const int look_ahead = std::min(static_cast<int>(look_ahead_s * rate_), capacity_ / 4);
  Result result;
  bool last_changed = false;
  for (start_ = 0; start_ < total; start_ += kept_) {
    progress(static_cast<double>(start_) / static_cast<double>(total));
    // What is left is shared evenly, so that no stretch is too short to fit on.
    const int64_t advance = total - start_ - look_ahead;
    const int64_t stretches_left = (advance - 1) / (capacity_ - look_ahead) + 1;
    samples_ = static_cast<int>(advance / stretches_left) + look_ahead;
    kept_ = stretches_left > 1 ? samples_ - look_ahead : samples_;

    read(start_, part_of(input_));
    Cleaning cleaning = clean_stretch();
    join_to_last();
    if (cleaning.changed || last_changed) write(start_, part_of(best_).first(kept_));
    last_changed = cleaning.changed;
    for (std::vector<float>* buffer : {&input_, &best_})
      std::copy_n(buffer->begin() + kept_, history_, buffer->begin());

    for (FoundEcho& echo : cleaning.echoes) {
      const double length_s = echo.to_s - echo.from_s;
      const double from_s = static_cast<double>(start_) / rate_ + echo.from_s;
      echo.from_s = backwards_ ? static_cast<double>(total) / rate_ - from_s - length_s : from_s;
      echo.to_s = echo.from_s + length_s;
      if (backwards_) echo.strength = 1 / echo.strength;
      echo.channels = {channel_};
      if (length_s > 0) result.echoes.push_back(echo);
    }
    result.met_louder_copy = result.met_louder_copy || cleaning.met_louder_copy;
  }
  return result;
}

}  // namespace echoform
