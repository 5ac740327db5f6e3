#include "common/offline/deecho/copy_segmenter.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace echoform {
namespace {

constexpr double shortest_segment_s = 0.1;
/// Bounds on loops that nearly always end sooner by themselves.
constexpr int most_segment_rounds = 12;
constexpr int most_refinements = 12;
constexpr int most_settlings = 10;
constexpr int boundary_rounds = 3;

/// A copy is louder than its source if, with time reversed, it saves so many standard deviations, and so many times
/// what it saves forwards.
constexpr float least_reversed_gain = 0.1F;
constexpr double reversed_significance = 6;
constexpr double reversed_advantage = 1.3;

/// A boundary is sought this far, and a delay, to either side of the guess. An inverse that starts too early rings,
/// which makes an echo seem to start late; so the search goes back further, by as long as it rings or this at most.
constexpr double boundary_spread_s = 0.5;
constexpr double longest_ringing_s = 5;
/// Each round of the search is so many times finer.
constexpr int boundary_zoom = 4;

}  // namespace

std::optional<CopySegmenter::Segment> CopySegmenter::analyse(int samples, float known_level, const CopySet& expected,
                                                             bool may_cut) {
  may_cut_ = may_cut;
  refused_cut_ = false;
  level_ = known_level;
  after_cut_.reset();
  fitter_.begin(samples, level_, expected).now();
  Search search = Search::added;
  for (int round = 0; round < most_segment_rounds && search == Search::added; ++round) {
    drop_ended_copies();
    polish();
    if (!end_at_change()) search = add_copy();
    if (refused_cut_) return std::nullopt;
  }
  return Segment{window().samples(), fitter_.copies(), after_cut_.value_or(fitter_.copies()),
                 search == Search::louder_copy};
}

void CopySegmenter::drop_ended_copies() {
  for (int k = fitter_.copies().size() - 1; k >= 0; --k) {
    const FrameRange extent = fitter_.check(k).now().extent;
    if (extent.size() == window().frames()) continue;
    const CopySet without = fitter_.copies().without(k);
    if (extent.begin == 0 && cut(fitter_.copies(), without, window().sample_at(extent.end))) return;
    // One that comes back later is found again.
    fitter_.adopt(without).now();
  }
}

void CopySegmenter::polish() {
  for (int round = 0; round < most_settlings; ++round) {
    fitter_.refine(most_refinements).now();
    if (!fitter_.settle().now()) break;
  }
}

/// Ends the segment where an echo changes its strength, or its delay by a little.
bool CopySegmenter::end_at_change() {
  const int frames = window().frames();
  for (const FrameRange part : {FrameRange{0, frames / 4}, FrameRange{frames * 3 / 4, frames}}) {
    const auto change = fitter_.refit_part(part).now();
    if (!change) continue;
    const auto [begin, end] = change->extent;
    if (begin == 0) return cut(change->copies, fitter_.copies(), window().sample_at(end));
    return cut(fitter_.copies(), change->copies, window().sample_at(begin));
  }
  return false;
}

CopySegmenter::Search CopySegmenter::add_copy() {
  for (const CopyCandidate& candidate : fitter_.search().now()) {
    if (watch_for_louder_copy_ && suits_other_direction(candidate)) return Search::louder_copy;
    const CopyJudge::Verdict verdict = judge_.trial(candidate).now();
    if (!verdict.accepted) continue;
    const bool starts_later = cut(fitter_.copies(), verdict.copies, window().sample_at(verdict.extent.begin));
    if (!starts_later) fitter_.adopt(verdict.copies).now();
    return Search::added;
  }
  return Search::nothing_more;
}

/// The cepstrum cannot tell a gain from its inverse, but only the right direction in time deepens the pauses.
bool CopySegmenter::suits_other_direction(const CopyCandidate& candidate) {
  if (!fitter_.copies().empty() || std::abs(candidate.gain) < least_reversed_gain) return false;
  const std::span input = window().input().first(window().samples());
  const std::span state = window().state();
  const auto turn_round_and_look = [&] {
    std::reverse(input.begin(), input.end());
    fitter_.begin(static_cast<int>(input.size()), level_, {}).now();
    return judge_.first_look(candidate).now();
  };
  const std::vector<float> true_state(state.begin(), state.end());
  std::fill(state.begin(), state.end(), 0.0F);
  const Evidence backwards = turn_round_and_look();
  std::copy(true_state.begin(), true_state.end(), state.begin());
  const Evidence forwards = turn_round_and_look();
  return backwards.significance() > reversed_significance && backwards.saving > reversed_advantage * forwards.saving;
}

/// Shortens the window to where one set gives way to the other. False, and nothing changes, if that is at an end.
bool CopySegmenter::cut(CopySet before, CopySet after, int guess) {
  const CopySet present = fitter_.copies();
  const int samples = window().samples();
  const auto inside = [&] { return guess >= shortest_segment_s * window().rate() && guess < samples; };
  if (!inside()) return false;
  refused_cut_ = !may_cut_;
  if (refused_cut_) return true;
  // A better boundary gives better fits, and they a better boundary.
  for (int round = 0; round < boundary_rounds && inside(); ++round) {
    before = fitted_to_part(before, before, 0, guess);
    after = fitted_to_part(before, after, guess, samples);
    guess = best_switch(before, after, guess);
  }
  if (!inside()) {
    fitter_.begin(samples, level_, present).now();
    return false;
  }
  after_cut_ = after;
  fitter_.begin(guess, level_, before).now();
  return true;
}

/// `copies` refined and completed on one part of the window, with `before` running until then. The part is moved to
/// the front of the window for this, and put back.
CopySet CopySegmenter::fitted_to_part(const CopySet& before, const CopySet& copies, int start, int end) {
  const int samples = window().samples();
  const std::span input = window().input().first(samples);
  const std::span state = window().state();
  window().cancel(before).now();
  const std::vector<float> history(state.data(), window().source().data() + start);
  std::copy(history.begin() + start, history.end(), state.begin());
  std::rotate(input.begin(), input.begin() + start, input.end());

  fitter_.begin(std::max(end - start, 0), level_, copies).now();
  fitter_.refine(most_refinements).now();
  const CopyCandidates candidates = fitter_.search().now();
  const CopyJudge::Verdict verdict = candidates.empty() ? CopyJudge::Verdict() : judge_.trial(candidates[0]).now();
  const CopySet fitted = verdict.accepted ? verdict.copies : fitter_.copies();

  std::rotate(input.begin(), input.end() - start, input.end());
  std::copy_n(history.begin(), state.size(), state.begin());
  fitter_.begin(samples, level_, before).now();
  return fitted;
}

/// The sample near `guess` at which changing sets leaves the lowest cost, by ever finer search.
int CopySegmenter::best_switch(const CopySet& before, const CopySet& after, int guess) {
  CopyWindow& sound = window();
  const double delay = std::max(before.longest_delay(), after.longest_delay());
  const double spread = boundary_spread_s * sound.rate() + delay;
  const double ringing = std::min(longest_ringing_s * sound.rate(), 2 * delay / (1 - after.loop_gain()));
  const int earliest = std::max(0, guess - static_cast<int>(spread + ringing));
  const FrameRange judged{sound.frame_at(earliest - shortest_segment_s * sound.rate()),
                          sound.frame_at(guess + 2 * spread + delay)};
  const int end = sound.sample_at(judged.end + 2);
  const auto run = [&](const CopySet& copies, int from, int to) {
    copies.cancel(sound.input().data() + from, sound.source().data() + from, sound.output().data() + from, to - from);
  };
  auto costs = sound.make_costs();
  sound.cancel(before).now();
  // `before` has made the output up to here.
  int unswitched = sound.samples();
  const auto cost_of_switch = [&](int at) {
    run(before, std::min(unswitched, at), at);
    run(after, at, end);
    unswitched = at;
    sound.take_costs(costs, judged).now();
    return std::accumulate(costs.begin() + judged.begin, costs.begin() + judged.end, 0.0);
  };

  double lowest = INFINITY;
  for (int spacing = static_cast<int>(spread / boundary_zoom); spacing > 0; spacing /= boundary_zoom) {
    const int first = std::isinf(lowest) ? earliest : std::max(earliest, guess - boundary_zoom * spacing);
    const int last = std::min(guess + boundary_zoom * spacing, end);
    for (int at = first; at <= last; at += spacing) {
      const double cost = cost_of_switch(at);
      if (cost >= lowest) continue;
      lowest = cost;
      guess = at;
    }
  }
  return guess;
}

}  // namespace echoform
