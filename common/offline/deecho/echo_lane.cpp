#include "common/offline/deecho/echo_lane.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/removers/deecho/referee.hpp"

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
constexpr double path_handicap_a_second = 100;
/// They also learn a little of the wanted sound's held notes. So in place of copies, a path must beat
/// them by this share of all that it saves.
constexpr double least_path_advantage = 0.06;

/// The reduction is taken over blocks this long, among those from which over this share of the mean was taken. This
/// quantile of them lies in the gaps between words.
constexpr double gap_block_s = 0.02;
constexpr double least_taken_share = 0.3;
constexpr double gap_quantile = 0.9;

bool is_leftover(double delay_s, const Cleaning& cleaning) {
  return std::ranges::any_of(cleaning.echoes, [=](const FoundEcho& known) {
    const double after_s = delay_s - known.delay_s;
    const bool within_response = known.kind == EchoKind::smeared && after_s > 0 && after_s < smear_s;
    return within_response || (after_s > -leftover_s && std::abs(std::remainder(delay_s, known.delay_s)) < leftover_s);
  });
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

EchoLane::EchoLane(Track& track, int channel)
    : track_(track),
      channel_(channel),
      rate_(track.rate()),
      history_(static_cast<int>(stretch_history_s * rate_)),
      capacity_(capacity_for(track)),
      doubling_(rate_, capacity_),
      copies_(rate_, capacity_),
      paths_(rate_, capacity_),
      input_(history_ + capacity_),
      best_(input_),
      trial_(input_) {}

std::span<float> EchoLane::present(Version& version) const {
  return std::span(version).subspan(history_, stretch_.frames);
}

EchoStretch EchoLane::as_input(Version& version) const {
  return {.start = stretch_.start,
          .input = present(version),
          .cleaned_before = std::span(best_).first(history_),
          .kept = stretch_.kept};
}

void EchoLane::copy(Version& from, Version& to) const { std::ranges::copy(present(from), present(to).begin()); }

double EchoLane::saving_over(const Version& other) const {
  Referee referee(rate_);
  referee.reset({}, false);
  Scratch unused;
  const int end = history_ + stretch_.frames;
  for (int at = history_; at < end; at += max_frames)
    referee.choose(&other[at], &trial_[at], unused.data(), std::min(max_frames, end - at));
  return referee.saving();
}

double EchoLane::path_handicap() const { return path_handicap_a_second * stretch_.frames / rate_; }

/// An echo whose path does not save enough is listed as not removed.
bool EchoLane::add_path(Cleaning& cleaning, double least_saving) {
  const Cleaning by_path = paths_.clean(as_input(best_), present(trial_));
  if (by_path.echoes.empty()) return false;
  const bool better = by_path.changed && saving_over(best_) > least_saving;
  cleaning.echoes.push_back(by_path.echoes[0]);
  cleaning.echoes.back().removed = better;
  cleaning.changed = cleaning.changed || better;
  if (better) copy(trial_, best_);
  return better;
}

bool EchoLane::add_first_path(Cleaning& cleaning) {
  copy(input_, best_);
  return add_path(cleaning, 0);
}

bool EchoLane::add_path_to_copies(Cleaning& cleaning) {
  const auto heard = paths_.listen(as_input(best_));
  const bool is_new = heard && !is_leftover(heard->delay_s, cleaning);
  // Copies that are muffled, or leave some of their own echo, may be the start of a loudspeaker's response.
  const bool are_doubtful = (heard && !is_new) || std::ranges::any_of(cleaning.echoes, &Echo::muffled);
  if (are_doubtful && replace_by_path(cleaning)) return true;
  return is_new && add_path(cleaning, path_handicap());
}

bool EchoLane::replace_by_path(Cleaning& cleaning) {
  const Cleaning by_path = paths_.clean(as_input(input_), present(trial_));
  if (!by_path.changed) return false;
  const double least_saving = path_handicap() + least_path_advantage * saving_over(input_);
  if (!(saving_over(best_) > least_saving)) return false;
  cleaning.echoes = by_path.echoes;
  copy(trial_, best_);
  return true;
}

bool EchoLane::add_further_path(Cleaning& cleaning) {
  const auto heard = paths_.listen(as_input(best_));
  if (!heard) return false;
  if (!is_leftover(heard->delay_s, cleaning)) return add_path(cleaning, path_handicap());
  // Only where a path is absent can another have a delay close to it. If that fails, it was no new echo.
  Cleaning extended = cleaning;
  if (!cleaning.echoes.back().intermittent || !add_path(extended, path_handicap())) return false;
  cleaning = extended;
  return true;
}

void EchoLane::add_further_paths(Cleaning& cleaning) {
  int paths = 1;
  while (paths < most_paths && add_further_path(cleaning)) ++paths;
}

Cleaning EchoLane::followed_by_paths(Cleaning by_copies) {
  if (!by_copies.changed) copy(input_, best_);
  if (by_copies.met_louder_copy) return by_copies;
  const bool has_path = by_copies.changed ? add_path_to_copies(by_copies) : add_first_path(by_copies);
  if (has_path) add_further_paths(by_copies);
  return by_copies;
}

/// Nothing if copies that start, stop or jump might do as well.
std::optional<Cleaning> EchoLane::remove_paths_alone() {
  Cleaning cleaning;
  if (!add_first_path(cleaning) || !paths_.is_beyond_copies()) return std::nullopt;
  const auto left = paths_.listen(as_input(best_));
  if (left && left->prominence >= plainly_left && cleaning.echoes[0].kind != EchoKind::smeared) return std::nullopt;
  if (left) add_further_paths(cleaning);
  return cleaning;
}

Cleaning EchoLane::remove_copies_or_paths() {
  if (const auto steady = copies_.clean_if_steady(as_input(input_), present(best_))) return followed_by_paths(*steady);
  // To the copies, drift and talkers look like one change after another. So the path is asked first.
  if (const auto by_paths = remove_paths_alone()) return *by_paths;
  return followed_by_paths(copies_.clean(as_input(input_), present(best_)));
}

/// From `input_` itself, since the other models are to hear the sound without it.
Cleaning EchoLane::remove_doubling() {
  Cleaning cleaning = doubling_.clean(as_input(input_), present(trial_));
  if (cleaning.changed) copy(trial_, input_);
  return cleaning;
}

template <class Cleaner>
Cleaning EchoLane::run(const ProgressCallback& progress, Cleaner clean) {
  const int look_ahead = std::min(static_cast<int>(look_ahead_s * rate_), capacity_ / 4);
  Splicer splicer(to_frames(glide_ms, rate_));
  Cleaning whole;
  for (const Stretch& stretch : cut_into_stretches(track_.frames(), capacity_, look_ahead)) {
    progress(static_cast<double>(stretch.start) / static_cast<double>(track_.frames()));
    stretch_ = stretch;
    track_.read(channel_, stretch.start, present(input_));
    const Cleaning cleaning = clean();
    const auto joined = splicer.join(stretch, present(best_), cleaning.changed);
    if (!joined.empty()) track_.write(channel_, stretch.start, joined);
    for (Version* version : {&input_, &best_}) std::copy_n(version->begin() + stretch.kept, history_, version->begin());

    for (FoundEcho echo : cleaning.echoes) {
      echo.from_s += static_cast<double>(stretch.start) / rate_;
      echo.to_s += static_cast<double>(stretch.start) / rate_;
      echo.channels = {channel_};
      if (echo.to_s > echo.from_s) whole.echoes.push_back(echo);
    }
    whole.changed = whole.changed || cleaning.changed;
    whole.met_louder_copy = whole.met_louder_copy || cleaning.met_louder_copy;
  }
  return whole;
}

Cleaning EchoLane::remove_all(const ProgressCallback& progress) {
  copies_.watch_for_louder_copy();
  return run(progress, [this] {
    const Cleaning undoubled = remove_doubling();
    Cleaning cleaning = remove_copies_or_paths();
    const auto reduction_db =
        cleaning.changed ? gap_reduction_db(present(input_), present(best_), rate_) : std::nullopt;
    for (FoundEcho& echo : cleaning.echoes) echo.reduction_db = reduction_db;
    cleaning.echoes.insert(cleaning.echoes.begin(), undoubled.echoes.begin(), undoubled.echoes.end());
    cleaning.changed = cleaning.changed || undoubled.changed;
    return cleaning;
  });
}

Cleaning EchoLane::remove_copies(const ProgressCallback& progress) {
  return run(progress, [this] {
    Cleaning cleaning = copies_.clean(as_input(input_), present(best_));
    if (!cleaning.changed) copy(input_, best_);
    return cleaning;
  });
}

}  // namespace echoform
