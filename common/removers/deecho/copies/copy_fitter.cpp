#include "common/removers/deecho/copies/copy_fitter.hpp"

#include <algorithm>
#include <cmath>

namespace echoform {
namespace {

/// An echo saves so many standard deviations, and so many nats a frame. Less finds echoes sooner, and more keeps
/// music and rooms untouched.
constexpr double convincing_significance = 5;
constexpr double convincing_saving = 1.5;
/// A step that saves fewer nats than this, for each copy, fits noise.
constexpr double least_step_saving = 10;
/// A step minimises over all bins, and the costs cover only the speech band. So a tie is no reason to stop, and only
/// a loss of so many standard deviations is.
constexpr double harmful_step_significance = 3;
/// A copy that the fit brings under this gain is dropped.
constexpr float vanished_gain = 0.05F;
/// Of each repeat relative to the last. Sound that fades more slowly is a musical loop.
constexpr float most_repeat_gain = 0.95F;

/// An echo has changed if, in a part with this much sound, its gain or its delay in samples differs by so much, and
/// following it saves so many nats a frame.
constexpr double least_part_s = 0.5;
constexpr float least_gain_change = 0.03F;
constexpr double least_delay_change = 0.3;
constexpr double least_change_saving = 6;
constexpr int part_steps = 2;

/// A stream that was mixed in twice can look as weak as this while the inverse rings.
constexpr float least_doubled_gain = 0.7F;
constexpr float nearly_doubled_gain = 0.99F;

/// A spike of this gain on a known copy means that its fit is caught in a false minimum.
constexpr float misfit_gain = 0.2F;
constexpr double multiple_tolerance_s = 3e-4;

}  // namespace

bool convinces(const Evidence& evidence) noexcept {
  return evidence.significance() >= convincing_significance && evidence.per_frame() > convincing_saving;
}

CopyFitter::CopyFitter(Slicer& its_slicer, double rate, int max_samples)
    : Sliced{its_slicer},
      window_(its_slicer, rate, max_samples),
      search_(its_slicer, rate, max_samples),
      solver_(its_slicer),
      ringing_(its_slicer, window_),
      input_costs_(window_.make_costs()),
      costs_(input_costs_),
      trial_costs_(input_costs_) {}

Task<> CopyFitter::begin(int samples, float known_level, const CopySet& copies) {
  const CopySet none;
  co_await window_.prepare(samples, known_level);
  co_await window_.measure(none, input_costs_);
  co_await adopt(copies);
}

Task<> CopyFitter::adopt(const CopySet& copies) {
  copies_ = copies;
  copies_.keep_stable();
  if (copies_.empty()) {
    costs_ = input_costs_;
  } else {
    co_await window_.measure(copies_, costs_);
  }
}

Task<CopyCandidates> CopyFitter::search() {
  co_await window_.cancel(copies_);
  // The search reads a little before its signal.
  const std::span signal = window_.scratch().subspan(window_.state().size(), window_.samples());
  std::fill(signal.data() - Copy::short_length * 2, signal.data(), 0.0F);
  co_await window_.copy_samples(window_.output().data(), signal.data(), window_.samples());
  CopyCandidates found = co_await search_.find(signal);
  for (int k = found.size() - 1; k >= 0; --k) {
    const bool known = copies_.at(found[k].delay) != nullptr;
    const bool useless = known ? std::abs(found[k].gain) < misfit_gain : copies_.full();
    // An echo has lesser spikes at multiples of its delay. A second echo there will show once the first is gone.
    const auto divides = [&](const CopyCandidate& stronger) {
      return std::abs(std::remainder(found[k].delay, stronger.delay)) < multiple_tolerance_s * window_.rate();
    };
    if (useless || std::any_of(found.begin(), found.begin() + k, divides)) found.remove(k);
  }
  co_return found;
}

Task<CopyFitter::Presence> CopyFitter::check(int index) {
  const CopySet rest = copies_.without(index);
  if (!rest.empty()) co_await window_.measure(rest, trial_costs_);
  const Comparison comparison{window_, rest.empty() ? input_costs_ : trial_costs_, costs_, copies_[index].delay};
  const FrameRange extent = comparison.extent();
  co_return Presence{extent, comparison.over(extent)};
}

Task<double> CopyFitter::step(CopySet& copies, const CopyWindow::Slopes& slopes, int most_taps) {
  double saving = 0;
  for (int k = 0; k < copies.size(); ++k) {
    const Copy before = copies[k];
    saving += co_await solver_.step(slopes[k], copies[k], std::max(most_taps, before.filter_taps));
    if (!is_echo_delay(copies[k].delay, window_.rate()) || !std::isfinite(copies[k].gain)) copies[k] = before;
  }
  copies.keep_stable();
  co_return saving;
}

Task<double> CopyFitter::step_feedback(CopySet& copies) {
  const CopyWindow::FeedbackStep step = co_await window_.feedback_step(copies);
  if (!(step.saving > least_step_saving)) co_return 0;
  const float highest = std::max(most_repeat_gain / copies.summed_gain(), 1.0F);
  copies.feedback = std::clamp(copies.feedback + step.change, 1 - highest, highest);
  co_return step.saving;
}

Task<bool> CopyFitter::refine(int most_steps) {
  if (copies_.empty()) co_return false;
  bool changed = false;
  CopyWindow::Slopes slopes = co_await window_.measure_slopes(copies_, costs_, window_.whole());
  for (int round = 1; round <= most_steps; ++round) {
    CopySet next = copies_;
    double saving = co_await step(next, slopes, Copy::length);
    if (next.feedback != 0) saving += co_await step_feedback(next);
    if (saving < least_step_saving * copies_.size()) break;
    if (round < most_steps) {
      slopes = co_await window_.measure_slopes(next, trial_costs_, window_.whole());
    } else {
      co_await window_.measure(next, trial_costs_);
    }
    const Comparison comparison{window_, costs_, trial_costs_, copies_.strongest()->delay};
    if (comparison.overall().significance() < -harmful_step_significance) break;
    copies_ = next;
    costs_.swap(trial_costs_);
    changed = true;
  }
  CopySet kept = copies_;
  for (int k = kept.size() - 1; k >= 0; --k) {
    if (std::abs(kept[k].gain) < vanished_gain) kept = kept.without(k);
  }
  if (kept.size() == copies_.size()) co_return changed;
  co_await adopt(kept);
  co_return true;
}

Task<std::optional<CopyFitter::Change>> CopyFitter::refit_part(FrameRange part) {
  const int sounding = window_.frames_over_noise(part);
  if (copies_.empty() || sounding < least_part_s * window_.frames_per_second()) co_return std::nullopt;

  const auto alike = [](const Copy& a, const Copy& b) {
    return std::abs(a.gain - b.gain) < least_gain_change && std::abs(a.delay - b.delay) < least_delay_change;
  };
  // In so short a part, a free filter would learn the notes that are sounding.
  const auto stays_plain = [](const Copy& before, const Copy& after) {
    return after.filter_taps <= before.filter_taps;
  };
  CopySet refitted = copies_;
  for (int round = 0; round < part_steps; ++round) {
    const CopyWindow::Slopes slopes = co_await window_.measure_slopes(refitted, trial_costs_, part, part);
    co_await step(refitted, slopes);
    if (std::equal(copies_.begin(), copies_.end(), refitted.begin(), alike)) co_return std::nullopt;
    if (!std::equal(copies_.begin(), copies_.end(), refitted.begin(), stays_plain)) co_return std::nullopt;
  }
  co_await window_.measure(refitted, trial_costs_);
  const Comparison comparison{window_, costs_, trial_costs_, copies_.strongest()->delay};
  const FrameRange extent = comparison.extent();
  const Evidence evidence = comparison.over(extent);
  const bool partial = extent.size() < window_.frames();
  if (!partial || !convinces(evidence) || evidence.per_frame() <= least_change_saving) co_return std::nullopt;
  co_return Change{refitted, extent};
}

Task<bool> CopyFitter::settle() {
  bool settled = false;
  // A wrong state makes a doubled stream look weaker, and a weaker gain hides the wrong state; so try both at once.
  const float gain = copies_.size() == 1 && copies_.feedback == 0 ? copies_[0].gain : 0;
  if (std::abs(gain) > least_doubled_gain && std::abs(gain) < nearly_doubled_gain) {
    CopySet doubled;
    doubled.add(Copy::plain(std::round(copies_[0].delay), std::copysign(max_loop_gain, gain)));
    settled = co_await ringing_.settle(doubled, costs_);
    if (settled) copies_ = doubled;
  }
  if (!settled) settled = co_await ringing_.settle(copies_, costs_);
  if (settled) co_await window_.measure(copies_, costs_);
  co_return settled;
}

}  // namespace echoform
