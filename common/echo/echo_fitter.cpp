#include "common/echo/echo_fitter.hpp"

namespace echoform {
namespace {

/// Weaker copies are left alone: every room has some.
constexpr float least_echo_gain = 0.1F;
/// A step that saves less cost than this fits noise.
constexpr double least_saving = 10;

bool convinces(const Evidence& evidence) {
  return evidence.significance() >= 5 && evidence.saving > 1.5 * evidence.frames;
}

}  // namespace

EchoFitter::EchoFitter(Slicer& its_slicer, double rate, int max_samples)
    : Sliced{its_slicer},
      window_(its_slicer, rate, max_samples),
      search_(its_slicer, rate, max_samples),
      solver_(its_slicer),
      ringing_(its_slicer, window_),
      input_costs_(window_.make_costs()),
      costs_(input_costs_),
      trial_costs_(input_costs_),
      other_costs_(input_costs_) {}

Task<> EchoFitter::begin(int samples, float known_level, const EchoModel& model) {
  co_await window_.prepare(samples, known_level, input_costs_);
  co_await adopt(model);
}

Task<> EchoFitter::adopt(const EchoModel& model) {
  model_ = model;
  model_.keep_stable();
  if (model_.empty()) {
    costs_ = input_costs_;
  } else {
    co_await window_.measure(model_, costs_);
  }
}

Task<> EchoFitter::check(int echo, FrameRange& extent, Evidence& evidence) {
  EchoModel rest = model_;
  rest.remove(echo);
  if (!rest.empty()) co_await window_.measure(rest, other_costs_);
  const Comparison comparison{window_, rest.empty() ? input_costs_ : other_costs_, costs_, model_[echo].delay};
  extent = comparison.extent();
  evidence = comparison.over(extent);
}

/// From the slopes that the window took last.
Task<> EchoFitter::step(EchoModel& model, double& saving) {
  saving = 0;
  for (int k = 0; k < model.size(); ++k) {
    const Echo before = model[k];
    co_await solver_.step(window_.slope(k), model[k], saving);
    if (!is_echo_delay(model[k].delay, window_.rate()) || !std::isfinite(model[k].gain)) model[k] = before;
  }
  model.keep_stable();
}

Task<> EchoFitter::refine(int most_steps, bool& changed) {
  if (model_.empty()) co_return;
  co_await window_.measure_slopes(model_, costs_, whole());
  for (int round = 0; round < most_steps; ++round) {
    EchoModel next = model_;
    double saving = 0;
    co_await step(next, saving);
    if (saving < least_saving * model_.size()) break;
    if (round + 1 < most_steps) {
      co_await window_.measure_slopes(next, trial_costs_, whole());
    } else {
      co_await window_.measure(next, trial_costs_);
    }
    // The step minimises over all bins, the costs cover only the speech band; so a tie is no reason to stop.
    const Comparison comparison{window_, costs_, trial_costs_, model_.strongest()->delay};
    if (comparison.over(whole()).significance() < -3) break;
    model_ = next;
    costs_.swap(trial_costs_);
    changed = true;
  }
  EchoModel kept = model_;
  for (int k = kept.size() - 1; k >= 0; --k) {
    if (std::abs(kept[k].gain) < least_echo_gain / 2) kept.remove(k);
  }
  if (kept.size() < model_.size()) co_await adopt(kept);
}

Task<> EchoFitter::refit_part(FrameRange part, Verdict& verdict) {
  verdict.accepted = false;
  if (model_.empty()) co_return;
  int sounding = 0;
  for (int frame = part.begin; frame < part.end; ++frame) sounding += window_.over_noise(frame) ? 1 : 0;
  if (sounding < window_.frames_per_second() / 2) co_return;
  verdict.model = model_;
  for (int round = 0; round < 2; ++round) {
    double saving = 0;
    co_await window_.measure_slopes(verdict.model, trial_costs_, part);
    co_await step(verdict.model, saving);
    const auto alike = [](const Echo& a, const Echo& b) {
      return std::abs(a.gain - b.gain) < 0.03F && std::abs(a.delay - b.delay) < 0.3;
    };
    if (std::equal(model_.begin(), model_.end(), verdict.model.begin(), alike)) co_return;
    // In so short a part, a free filter learns the notes that are sounding.
    const auto stays_plain = [](const Echo& before, const Echo& after) { return before.coloured || !after.coloured; };
    if (!std::equal(model_.begin(), model_.end(), verdict.model.begin(), stays_plain)) co_return;
  }
  co_await window_.measure(verdict.model, trial_costs_);
  const Comparison comparison{window_, costs_, trial_costs_, model_.strongest()->delay};
  verdict.extent = comparison.extent();
  const Evidence evidence = comparison.over(verdict.extent);
  verdict.accepted = verdict.extent.end - verdict.extent.begin < window_.frames() && convinces(evidence) &&
                     evidence.saving > 6 * evidence.frames;
}

Task<> EchoFitter::settle(bool& changed) {
  bool settled = false;
  // A wrong state makes a doubled stream look weaker, and a weaker gain hides the wrong state; so try both at once.
  if (model_.size() == 1 && std::abs(model_[0].gain) > 0.7F && std::abs(model_[0].gain) < 0.99F) {
    EchoModel doubled;
    doubled.add(Echo::plain(std::round(model_[0].delay), std::copysign(max_loop_gain, model_[0].gain)));
    co_await ringing_.settle(doubled, costs_, settled);
    if (settled) model_ = doubled;
  }
  if (!settled) co_await ringing_.settle(model_, costs_, settled);
  if (settled) co_await window_.measure(model_, costs_);
  changed = changed || settled;
}

Task<> EchoFitter::search(EchoCandidates& found) {
  found.clear();
  co_await window_.cancel(model_);
  co_await search_.find(window_.output(), found);
  for (int k = found.size() - 1; k >= 0; --k) {
    // A large spike where the model has an echo means that its fit is caught in a false minimum.
    const bool known = model_.at(found[k].delay) != nullptr && std::abs(found[k].gain) < 2 * least_echo_gain;
    const bool no_room = model_.at(found[k].delay) == nullptr && model_.full();
    // An echo has lesser spikes at multiples of its delay. A second echo there will show once the first is gone.
    const auto divides = [&](const EchoCandidate& stronger) {
      return std::abs(std::remainder(found[k].delay, stronger.delay)) < 3e-4 * window_.rate();
    };
    if (known || no_room || std::any_of(found.begin(), found.begin() + k, divides)) found.remove(k);
  }
}

Task<> EchoFitter::first_look(EchoCandidate candidate, Evidence& evidence) {
  EchoModel model = model_;
  model.put(Echo::plain(candidate.delay, candidate.gain));
  co_await window_.measure(model, trial_costs_);
  const Comparison comparison{window_, costs_, trial_costs_, candidate.delay};
  evidence = comparison.over(comparison.extent());
}

/// A drum loop or a held note repeats for ever, an echo once. The two differ from the second repeat on.
Task<> EchoFitter::is_repeat(const EchoModel& rest, const Echo& echo, FrameRange extent, bool& repeat) {
  co_await window_.measure_as_repeat(rest, echo, other_costs_);
  const FrameRange later{std::max(extent.begin, window_.frame_at(2 * echo.delay)), extent.end};
  const Evidence evidence = Comparison{window_, other_costs_, trial_costs_, 2 * echo.delay}.over(later);
  // The second repeat of a weak echo can be lost in noise, so there it only must not speak against it.
  repeat = evidence.frames < 0.3 * window_.frames_per_second() ||
           evidence.significance() < (std::abs(echo.gain) > 0.4F ? 1 : -2);
}

/// Improves the verdict's last echo from the slopes that the window took last, and judges it.
Task<> EchoFitter::fit_newest(Verdict& verdict) {
  const Echo& echo = verdict.model[verdict.model.size() - 1];
  const Comparison comparison{window_, costs_, trial_costs_, echo.delay};
  constexpr int steps = 3;
  for (int round = 1; round <= steps; ++round) {
    double saving = 0;
    co_await step(verdict.model, saving);
    if (std::abs(echo.gain) < least_echo_gain / 2) co_return;
    co_await window_.measure_slopes(verdict.model, trial_costs_, round < steps ? verdict.extent : FrameRange());
    verdict.extent = comparison.extent();
    const double significance = comparison.over(verdict.extent).significance();
    verdict.promising = significance > 1 && std::abs(echo.gain) >= least_echo_gain;
    if (significance < 3) co_return;
  }
  const Evidence evidence = comparison.over(verdict.extent);
  verdict.confidence = evidence.confidence();
  verdict.accepted = std::abs(echo.gain) >= least_echo_gain && convinces(evidence);
}

Task<> EchoFitter::trial(EchoCandidate candidate, Verdict& verdict) {
  const Echo* old = model_.at(candidate.delay);
  if (old != nullptr && std::abs(old->delay - candidate.delay) < 2) candidate.gain += old->gain;
  const auto start = [&](float gain, FrameRange extent) {
    verdict = {.model = model_, .extent = extent};
    verdict.model.put(Echo::plain(candidate.delay, gain));
    return window_.measure_slopes(verdict.model, trial_costs_, extent);
  };
  co_await start(candidate.gain, whole());
  const Comparison first{window_, costs_, trial_costs_, candidate.delay};
  const FrameRange run = first.best_run();
  const float share = static_cast<float>(run.end - run.begin) / static_cast<float>(window_.frames());
  const bool may_be_partial = share < 0.8F && first.over(run).significance() > 3;
  co_await fit_newest(verdict);
  const bool is_everywhere = verdict.accepted && verdict.extent.end - verdict.extent.begin == window_.frames();
  if (may_be_partial && !is_everywhere) {
    // Frames without the echo have diluted its spike, and pull its gain to nothing.
    co_await start(candidate.gain * std::clamp(0.7F / std::abs(candidate.gain), 1.0F, 1 / share), run);
    co_await fit_newest(verdict);
  }
  bool repeat = false;
  if (verdict.accepted && old == nullptr)
    co_await is_repeat(model_, verdict.model[verdict.model.size() - 1], verdict.extent, repeat);
  verdict.accepted = verdict.accepted && !repeat;
}

Task<> EchoFitter::widen(const EchoCandidates& candidates, Verdict& verdict) {
  EchoModel model = verdict.model;
  for (const EchoCandidate& candidate : candidates) {
    const bool fits = !model.full() && model.loop_gain() + std::abs(candidate.gain) < max_loop_gain;
    if (fits && std::abs(candidate.gain) >= least_echo_gain && model.at(candidate.delay) == nullptr)
      model.add(Echo::plain(candidate.delay, candidate.gain));
  }
  for (int round = 0; round < 2 && model.size() > verdict.model.size(); ++round) {
    double saving = 0;
    co_await window_.measure_slopes(model, trial_costs_, whole());
    co_await step(model, saving);
    for (int k = model.size() - 1; k >= model_.size(); --k) {
      if (std::abs(model[k].gain) < least_echo_gain) model.remove(k);
    }
  }
  if (model.size() <= verdict.model.size()) co_return;
  co_await window_.measure(model, trial_costs_);
  Evidence evidence;
  for (int k = model.size() - 1; k >= model_.size(); --k) {
    EchoModel rest = model;
    rest.remove(k);
    co_await window_.measure(rest, other_costs_);
    const Comparison comparison{window_, other_costs_, trial_costs_, model[k].delay};
    const FrameRange extent = comparison.extent();
    evidence = comparison.over(whole());
    if (extent.end - extent.begin < window_.frames() || !convinces(evidence)) co_return;
    bool repeat = false;
    co_await is_repeat(rest, model[k], whole(), repeat);
    if (repeat) co_return;
  }
  verdict = {.accepted = true, .model = model, .extent = whole(), .confidence = evidence.confidence()};
}

}  // namespace echoform
