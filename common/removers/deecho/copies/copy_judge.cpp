#include "common/removers/deecho/copies/copy_judge.hpp"

#include <algorithm>
#include <cmath>

namespace echoform {
namespace {

/// Every room has early reflections under this gain. A fainter echo is for the path model.
constexpr float least_copy_gain = 0.1F;
/// In standard deviations: a trial goes on over the first, and is worth widening over the second.
constexpr double hopeful_significance = 3;
constexpr double promising_significance = 1;
constexpr int trial_steps = 3;
constexpr int widening_steps = 2;
/// A candidate within so many samples of a known copy is what is left of that copy.
constexpr double same_copy_samples = 2;
/// A copy that helps in less than this share of the window is fitted there alone. Its spike was diluted by the rest,
/// so its gain starts higher, but not over this.
constexpr float partial_share = 0.8F;
constexpr float most_partial_gain = 0.7F;

/// Telling one echo from a repeating sound takes this much sound after the second repeat is due.
constexpr double least_second_repeat_s = 0.3;
/// A single echo must then win by so many standard deviations. A weak one's second repeat can be lost in noise, so it
/// only must not lose.
constexpr float strong_copy_gain = 0.4F;
constexpr double strong_single_significance = 1;
constexpr double weak_single_significance = -2;
/// Feedback dies away, by at least this much at each repeat. A musical loop does not.
constexpr float slowest_decay = 0.92F;
/// Its two free numbers can imitate a few notes, but then do harm in others.
constexpr float least_feedback_confidence = 0.85F;
/// Judging it takes this much sound after the second repeat is due.
constexpr double least_feedback_s = 1;
/// An echo is removed by its past alone. The future may save this share at most, or the second for feedback whose
/// removal is flawless: it helps with this confidence.
constexpr double most_mirrored_share = 0.55, most_flawless_mirrored_share = 0.97;
constexpr float flawless_confidence = 0.995F;
/// A string's note is its own echo at each multiple of its period, up to this long. Its frames are this like those
/// before them.
constexpr double longest_periods_s = 0.09;
constexpr float note_likeness = 0.75F;
constexpr double second_repeat_tolerance_s = 1e-3;

bool is_flawless(const CopyJudge::Verdict& verdict) {
  return verdict.copies.feedback != 0 && verdict.evidence.confidence() > flawless_confidence;
}

}  // namespace

CopyJudge::CopyJudge(Slicer& its_slicer, CopyFitter& fitter)
    : Sliced{its_slicer},
      fitter_(fitter),
      window_(fitter.window()),
      trial_costs_(window_.make_costs()),
      other_costs_(trial_costs_) {}

CopySet CopyJudge::with(CopyCandidate candidate) const noexcept {
  CopySet copies = fitter_.copies();
  copies.put(Copy::plain(candidate.delay, candidate.gain));
  return copies;
}

Task<Evidence> CopyJudge::first_look(CopyCandidate candidate) {
  const CopySet copies = with(candidate);
  co_await window_.measure(copies, trial_costs_);
  const Comparison comparison{window_, fitter_.costs(), trial_costs_, candidate.delay};
  co_return comparison.over(comparison.extent());
}

/// Whether the copy is part of a sound that keeps repeating, such as a drum loop. That differs from one echo only from
/// the second repeat on. `trial_costs_` must hold the costs with the copy cancelled as an echo.
Task<bool> CopyJudge::repeats(const CopySet& others, const Copy& copy, FrameRange extent) {
  if (others.feedback != 0) co_return false;
  co_await window_.measure_as_repeat(others, copy, other_costs_);
  const FrameRange later{std::max(extent.begin, window_.frame_at(2 * copy.delay)), extent.end};
  const Evidence for_single = Comparison{window_, other_costs_, trial_costs_, 2 * copy.delay}.over(later);
  if (for_single.frames < least_second_repeat_s * window_.frames_per_second()) co_return true;
  const bool strong = std::abs(copy.gain) > strong_copy_gain;
  co_return for_single.significance() < (strong ? strong_single_significance : weak_single_significance);
}

/// Whether cancelling helps more from the past than from the future. Notes that are held or played again are removed
/// as well from either.
Task<bool> CopyJudge::runs_forwards(const Verdict& verdict) {
  const Copy& copy = verdict.copies.newest();
  co_await window_.measure_as_repeat(fitter_.copies(), copy.mirrored(), other_costs_);
  const FrameRange middle{std::max(verdict.extent.begin, window_.frame_at(copy.delay)),
                          std::min(verdict.extent.end, window_.frame_at(window_.samples() - copy.delay))};
  const Evidence past = Comparison{window_, fitter_.costs(), trial_costs_, 0}.over(middle);
  const Evidence future = Comparison{window_, fitter_.costs(), other_costs_, 0}.over(middle);
  const double most_share = is_flawless(verdict) ? most_flawless_mirrored_share : most_mirrored_share;
  const double most_from_future = most_share * std::max(past.saving, 0.0);
  co_return past.frames > 0 && future.saving <= most_from_future;
}

/// Whether the copy helps mostly where notes are held.
Task<bool> CopyJudge::is_pitch(const Comparison& comparison, FrameRange extent) {
  if (comparison.delay > longest_periods_s * window_.rate()) co_return false;
  Evidence outside_notes;
  for (int frame = extent.begin; frame < extent.end; ++frame) {
    if (window_.likeness(frame, comparison.delay) < note_likeness) outside_notes.add(comparison.saving_at(frame));
    co_await slicer.spend(0.3 * window_.rate() / window_.frames_per_second());
  }
  co_return !convinces(outside_notes) ||
      outside_notes.saving < least_share_outside_notes * comparison.over(extent).saving;
}

/// Improves the verdict's last copy, starting along these slopes, and judges it.
Task<> CopyJudge::fit_newest(Verdict& verdict, CopyWindow::Slopes& slopes) {
  const Copy& copy = verdict.copies.newest();
  const Comparison comparison{window_, fitter_.costs(), trial_costs_, copy.delay};
  for (int round = 1; round <= trial_steps; ++round) {
    co_await fitter_.step(verdict.copies, slopes);
    if (std::abs(copy.gain) < least_copy_gain / 2) co_return;
    if (round < trial_steps) {
      slopes = co_await window_.measure_slopes(verdict.copies, trial_costs_, verdict.extent);
    } else {
      co_await window_.measure(verdict.copies, trial_costs_);
    }
    verdict.extent = comparison.extent();
    verdict.evidence = comparison.over(verdict.extent);
    const double significance = verdict.evidence.significance();
    verdict.promising = significance > promising_significance && std::abs(copy.gain) >= least_copy_gain;
    if (significance < hopeful_significance) co_return;
  }
  verdict.accepted = verdict.promising && convinces(verdict.evidence);
  if (verdict.accepted) verdict.accepted = !co_await is_pitch(comparison, verdict.extent);
}

Task<CopyJudge::Verdict> CopyJudge::as_single_copy(CopyCandidate candidate) {
  const Copy* known = fitter_.copies().at(candidate.delay);
  const bool is_leftover = known != nullptr && std::abs(known->delay - candidate.delay) < same_copy_samples;
  if (is_leftover) candidate.gain += known->gain;
  Verdict verdict{.copies = with(candidate), .extent = window_.whole()};
  CopyWindow::Slopes slopes = co_await window_.measure_slopes(verdict.copies, trial_costs_, verdict.extent);

  const Comparison first{window_, fitter_.costs(), trial_costs_, candidate.delay};
  const FrameRange run = first.best_run();
  const float share = static_cast<float>(run.size()) / static_cast<float>(window_.frames());
  const bool may_be_partial = share < partial_share && first.over(run).significance() > hopeful_significance;
  co_await fit_newest(verdict, slopes);

  const bool is_everywhere = verdict.accepted && verdict.extent.size() == window_.frames();
  if (may_be_partial && !is_everywhere) {
    candidate.gain *= std::clamp(most_partial_gain / std::abs(candidate.gain), 1.0F, 1 / share);
    verdict = {.copies = with(candidate), .extent = run};
    slopes = co_await window_.measure_slopes(verdict.copies, trial_costs_, run);
    co_await fit_newest(verdict, slopes);
  }
  if (verdict.accepted && known == nullptr)
    verdict.accepted = !co_await repeats(fitter_.copies(), verdict.copies.newest(), verdict.extent);
  // A weak one passes that test too easily.
  const bool is_weak = std::abs(verdict.copies.newest().gain) <= strong_copy_gain;
  if (verdict.accepted && is_weak) verdict.accepted = co_await runs_forwards(verdict);
  co_return verdict;
}

/// Fits one copy and its feedback.
Task<CopyJudge::Verdict> CopyJudge::as_feedback(CopySet copies) {
  Verdict verdict{.copies = copies, .extent = window_.whole()};
  const Comparison comparison{window_, fitter_.costs(), trial_costs_, copies[0].delay};
  if (copies.feedback == 0) co_await fitter_.step_feedback(verdict.copies);
  for (int round = 0; round < trial_steps; ++round) {
    const CopyWindow::Slopes slopes = co_await window_.measure_slopes(verdict.copies, trial_costs_, verdict.extent);
    verdict.extent = comparison.extent();
    if (comparison.over(verdict.extent).significance() < hopeful_significance) co_return verdict;
    co_await fitter_.step(verdict.copies, slopes);
    if (round > 0) co_await fitter_.step_feedback(verdict.copies);
  }
  co_await window_.measure(verdict.copies, trial_costs_);
  verdict.extent = comparison.extent();
  verdict.evidence = comparison.over(verdict.extent);
  const Copy& copy = verdict.copies[0];
  const bool dies_away = std::abs(verdict.copies.feedback * copy.gain) < slowest_decay;
  const bool is_steady = !fitter_.copies().empty() || verdict.evidence.confidence() > least_feedback_confidence;
  verdict.accepted = dies_away && is_steady && std::abs(copy.gain) >= least_copy_gain && convinces(verdict.evidence);
  if (verdict.accepted && !is_flawless(verdict)) verdict.accepted = !co_await is_pitch(comparison, verdict.extent);
  if (verdict.accepted && fitter_.copies().empty()) verdict.accepted = co_await runs_forwards(verdict);
  co_return verdict;
}

Task<CopyJudge::Verdict> CopyJudge::trial(CopyCandidate candidate) {
  const CopySet& known = fitter_.copies();
  const Verdict single = co_await as_single_copy(candidate);

  CopySet looped = known;
  if (known.empty() && !single.accepted) {
    if (window_.samples() < 2 * candidate.delay + least_feedback_s * window_.rate()) co_return single;
    looped = with(candidate);
    looped.feedback = 1;
  } else {
    const double tolerance = second_repeat_tolerance_s * window_.rate();
    const bool is_second_repeat = known.size() == 1 && std::abs(candidate.delay - 2 * known[0].delay) < tolerance;
    if (!is_second_repeat) co_return single;
  }
  const Verdict repeating = co_await as_feedback(looped);
  const bool better = repeating.accepted && (!single.accepted || repeating.evidence.saving > single.evidence.saving);
  co_return better ? repeating : single;
}

Task<> CopyJudge::widen(const CopyCandidates& candidates, Verdict& verdict) {
  const int known = fitter_.copies().size();
  CopySet copies = verdict.copies;
  for (const CopyCandidate& candidate : candidates) {
    const bool fits = !copies.full() && copies.summed_gain() + std::abs(candidate.gain) < max_loop_gain;
    const bool is_new = copies.at(candidate.delay) == nullptr;
    if (fits && is_new && std::abs(candidate.gain) >= least_copy_gain)
      copies.add(Copy::plain(candidate.delay, candidate.gain));
  }
  for (int round = 0; round < widening_steps && copies.size() > verdict.copies.size(); ++round) {
    const CopyWindow::Slopes slopes = co_await window_.measure_slopes(copies, trial_costs_, window_.whole());
    co_await fitter_.step(copies, slopes);
    for (int k = copies.size() - 1; k >= known; --k) {
      if (std::abs(copies[k].gain) < least_copy_gain) copies.remove(k);
    }
  }
  if (copies.size() <= verdict.copies.size()) co_return;

  co_await window_.measure(copies, trial_costs_);
  Evidence evidence;
  for (int k = copies.size() - 1; k >= known; --k) {
    const CopySet others = copies.without(k);
    co_await window_.measure(others, other_costs_);
    const Comparison comparison{window_, other_costs_, trial_costs_, copies[k].delay};
    evidence = comparison.overall();
    if (comparison.extent().size() < window_.frames() || !convinces(evidence)) co_return;
    const bool is_note = co_await is_pitch(comparison, window_.whole());
    if (is_note) co_return;
    const bool is_loop = co_await repeats(others, copies[k], window_.whole());
    if (is_loop) co_return;
  }
  verdict = {.accepted = true, .copies = copies, .extent = window_.whole(), .evidence = evidence};
}

}  // namespace echoform
