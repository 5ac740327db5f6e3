#include "common/echo/echo_segmenter.hpp"

#include <numeric>

namespace echoform {
namespace {

constexpr double shortest_segment_s = 0.1;
constexpr int most_refinements = 12;

}  // namespace

EchoSegmenter::Segment EchoSegmenter::analyse(int samples, float known_level, const EchoModel& expected,
                                              bool watch_for_louder_copy) {
  level_ = known_level;
  next_.reset();
  has_louder_copy_ = false;
  fitter_.begin(samples, level_, expected).now();
  for (int round = 0; round < 12; ++round) {
    drop_ended_echoes();
    polish();
    if (!end_at_change() && !add_echo(watch_for_louder_copy)) break;
  }
  return {window().samples(), fitter_.model(), next_.value_or(fitter_.model()), has_louder_copy_};
}

void EchoSegmenter::drop_ended_echoes() {
  for (int k = fitter_.model().size() - 1; k >= 0; --k) {
    FrameRange extent;
    Evidence evidence;
    fitter_.check(k, extent, evidence).now();
    if (extent.end == window().frames() && extent.begin == 0) continue;
    EchoModel without = fitter_.model();
    without.remove(k);
    // One that comes back later is found again.
    if (extent.begin == 0 && cut(fitter_.model(), without, window().sample_at(extent.end))) return;
    fitter_.adopt(without).now();
  }
}

void EchoSegmenter::polish() {
  bool changed = false;
  for (int round = 0; round < 10; ++round) {
    fitter_.refine(most_refinements, changed).now();
    changed = false;
    fitter_.settle(changed).now();
    if (!changed) break;
  }
}

/// Ends the segment where an echo changes its strength, or its delay by a little.
bool EchoSegmenter::end_at_change() {
  const int frames = window().frames();
  for (const FrameRange part : {FrameRange{0, frames / 4}, FrameRange{frames * 3 / 4, frames}}) {
    EchoFitter::Verdict verdict;
    fitter_.refit_part(part, verdict).now();
    if (!verdict.accepted) continue;
    if (verdict.extent.begin == 0) return cut(verdict.model, fitter_.model(), window().sample_at(verdict.extent.end));
    return cut(fitter_.model(), verdict.model, window().sample_at(verdict.extent.begin));
  }
  return false;
}

bool EchoSegmenter::add_echo(bool watch_for_louder_copy) {
  EchoCandidates candidates;
  fitter_.search(candidates).now();
  for (const EchoCandidate& candidate : candidates) {
    if (watch_for_louder_copy && suits_other_direction(candidate)) {
      has_louder_copy_ = true;
      return false;
    }
    EchoFitter::Verdict verdict;
    fitter_.trial(candidate, verdict).now();
    if (!verdict.accepted) continue;
    if (!cut(fitter_.model(), verdict.model, window().sample_at(verdict.extent.begin)))
      fitter_.adopt(verdict.model).now();
    return true;
  }
  return false;
}

/// The cepstrum cannot tell a gain from its inverse, but only the right direction in time deepens the pauses.
bool EchoSegmenter::suits_other_direction(const EchoCandidate& candidate) {
  if (!fitter_.model().empty() || std::abs(candidate.gain) < 0.1F) return false;
  const int samples = window().samples();
  const std::vector<float> state(window().state().begin(), window().state().end());
  std::array<Evidence, 2> evidence;
  for (const int way : {1, 0}) {
    std::reverse(window().input().begin(), window().input().begin() + samples);
    std::transform(state.begin(), state.end(), window().state().begin(),
                   [way](float sample) { return way == 0 ? sample : 0; });
    fitter_.begin(samples, level_, {}).now();
    fitter_.first_look(candidate, evidence[way]).now();
  }
  return evidence[1].significance() > 6 && evidence[1].saving > 1.3 * evidence[0].saving;
}

/// Shortens the window to where one model gives way to the other. False, and nothing changes, if that is at an end.
bool EchoSegmenter::cut(EchoModel before, EchoModel after, int guess) {
  const EchoModel present = fitter_.model();
  const int samples = window().samples();
  const auto inside = [&] { return guess >= shortest_segment_s * window().rate() && guess < samples; };
  if (!inside()) return false;
  // A better boundary gives better models, and they a better boundary.
  for (int round = 0; round < 3 && inside(); ++round) {
    before = fitted_to_part(before, before, 0, guess);
    after = fitted_to_part(before, after, guess, samples);
    guess = best_switch(before, after, guess);
  }
  if (inside()) next_ = after;
  fitter_.begin(inside() ? guess : samples, level_, inside() ? before : present).now();
  return inside();
}

/// `model` refined and completed on one part of the window, with `before` running until then.
EchoModel EchoSegmenter::fitted_to_part(const EchoModel& before, const EchoModel& model, int start, int end) {
  const int samples = window().samples();
  const std::span input = window().input().first(samples);
  const std::span state = window().state();
  window().cancel(before).now();
  const std::vector<float> history(state.data(), state.data() + state.size() + start);
  std::copy(history.begin() + start, history.end(), state.begin());
  std::rotate(input.begin(), input.begin() + start, input.end());
  bool changed = false;
  fitter_.begin(std::max(end - start, 0), level_, model).now();
  fitter_.refine(most_refinements, changed).now();
  EchoCandidates candidates;
  EchoFitter::Verdict verdict;
  fitter_.search(candidates).now();
  if (!candidates.empty()) fitter_.trial(candidates[0], verdict).now();
  const EchoModel fitted = verdict.accepted ? verdict.model : fitter_.model();
  std::rotate(input.begin(), input.end() - start, input.end());
  std::copy_n(history.begin(), state.size(), state.begin());
  fitter_.begin(samples, level_, before).now();
  return fitted;
}

/// The sample near `guess` at which changing models leaves the lowest cost, by ever finer search.
int EchoSegmenter::best_switch(const EchoModel& before, const EchoModel& after, int guess) {
  const double delay = std::max(before.longest_delay(), after.longest_delay());
  const double spread = 0.5 * window().rate() + delay;
  // An inverse that starts too early rings, which makes the echo seem to start late.
  const double ringing = std::min(5 * window().rate(), 2 * delay / (1 - after.loop_gain()));
  const int earliest = std::max(0, guess - static_cast<int>(spread + ringing));
  const FrameRange judged{window().frame_at(earliest - 0.1 * window().rate()),
                          window().frame_at(guess + 2 * spread + delay)};
  const int end = window().sample_at(judged.end + 2);
  auto costs = window().make_costs();
  window().cancel(before).now();
  const std::span output = window().output();
  const std::vector<float> unswitched(output.begin(), output.end());
  double lowest = INFINITY;
  for (int spacing = static_cast<int>(spread / 4); spacing > 0; spacing /= 4) {
    const int centre = guess;
    const int first = std::isinf(lowest) ? earliest : std::max(earliest, centre - 4 * spacing);
    for (int at = first; at <= std::min(centre + 4 * spacing, end); at += spacing) {
      std::copy(unswitched.begin() + earliest, unswitched.begin() + at, output.begin() + earliest);
      after.cancel(window().input().data() + at, output.data() + at, end - at);
      window().take_costs(costs, judged).now();
      const double cost = std::accumulate(costs.begin() + judged.begin, costs.begin() + judged.end, 0.0);
      if (cost < lowest) std::tie(lowest, guess) = std::pair(cost, at);
    }
  }
  return guess;
}

}  // namespace echoform
