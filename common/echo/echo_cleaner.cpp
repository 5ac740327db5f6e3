#include "common/echo/echo_cleaner.hpp"

#include <numeric>

#include "common/blocks/flush_denormals.hpp"
#include "common/echo/echo_fitter.hpp"

namespace echoform {
namespace {

constexpr double longest_segment_s = 30;
constexpr double shortest_segment_s = 0.1;
constexpr int most_refinements = 12;

/// One channel of a track, forwards or backwards. Backwards, a copy that is louder than its source is an echo.
struct Lane {
  Track& track;
  int channel;
  bool backwards;

  [[nodiscard]] int64_t place(int64_t start, size_t count) const {
    return backwards ? track.frames() - start - static_cast<int64_t>(count) : start;
  }
  void read(int64_t start, std::span<float> samples) const {
    track.read(channel, place(start, samples.size()), samples);
    if (backwards) std::reverse(samples.begin(), samples.end());
  }
  void write(int64_t start, std::span<float> samples) const {
    if (backwards) std::reverse(samples.begin(), samples.end());
    track.write(channel, place(start, samples.size()), samples);
  }
};

/// Cleans a lane segment by segment. A segment ends early where an echo starts or stops.
class LaneCleaner {
 public:
  explicit LaneCleaner(const Track& track)
      : rate_(track.rate()),
        capacity_(static_cast<int>(std::clamp(static_cast<double>(track.frames()), 5 * rate_,
                                              std::min(longest_segment_s * rate_, 3e6 + 5 * rate_)))),
        fitter_(slicer_, rate_, capacity_) {}

  /// Returns whether it met a copy that only the other direction can remove.
  bool clean(const Lane& lane, std::vector<FoundEcho>& found, const ProgressCallback& progress) {
    model_.clear();
    level_ = 0;
    met_louder_copy_ = false;
    const int64_t total = lane.track.frames();
    for (int64_t start = 0, samples = 0; start < total; start += samples) {
      progress(static_cast<double>(start) / static_cast<double>(total));
      const int64_t segments_left = (total - start + capacity_ - 1) / capacity_;
      samples = (total - start) / segments_left;
      lane.read(start - echo_reach(rate_), window().state());
      lane.read(start, window().input().first(samples));
      samples = analyse(static_cast<int>(samples), lane.backwards);
      model_ = fitter_.model();
      if (!model_.empty()) {
        level_ = std::max(level_ / 2, window().level());
        window().cancel(model_).now();
        lane.write(start, window().output());
        note(lane, lane.place(start, samples), samples, found);
      }
      if (starting_) model_.put(*std::exchange(starting_, std::nullopt));
    }
    return met_louder_copy_;
  }

 private:
  EchoWindow& window() { return fitter_.window(); }

  /// Leaves the fitter with the segment's model, and returns its length.
  int analyse(int samples, bool backwards) {
    fitter_.begin(samples, level_, model_).now();
    for (int round = 0; round < 12; ++round) {
      drop_ended_echoes();
      polish();
      if (!end_at_change() && !add_echo(backwards)) break;
    }
    return window().samples();
  }

  void shorten(int samples, const EchoModel& model) {
    starting_.reset();
    fitter_.begin(samples, level_, model).now();
  }

  void drop_ended_echoes() {
    for (int k = fitter_.model().size() - 1; k >= 0; --k) {
      FrameRange extent;
      Evidence evidence;
      fitter_.check(k, extent, evidence).now();
      if (extent.end == window().frames() && extent.begin == 0) continue;
      const EchoModel with = fitter_.model();
      EchoModel without = with;
      without.remove(k);
      // One that comes back later is found again.
      const int end = extent.begin > 0 ? 0 : best_switch(with, without, window().sample_at(extent.end));
      if (end < shortest_segment_s * rate_) {
        fitter_.adopt(without).now();
      } else {
        shorten(end, with);
      }
    }
  }

  void polish() {
    bool changed = false;
    for (int round = 0; round < 10; ++round) {
      fitter_.refine(most_refinements, changed).now();
      changed = false;
      fitter_.settle(changed).now();
      if (!changed) break;
    }
  }

  /// Ends the segment where an echo changes its strength, or its delay by a little.
  bool end_at_change() {
    const int frames = window().frames();
    for (const FrameRange part : {FrameRange{0, frames / 4}, FrameRange{frames * 3 / 4, frames}}) {
      EchoFitter::Verdict verdict;
      fitter_.refit_part(part, verdict).now();
      if (!verdict.accepted) continue;
      const bool fits_first = verdict.extent.begin == 0;
      const EchoModel first = fits_first ? verdict.model : fitter_.model();
      const int end = best_switch(first, fits_first ? fitter_.model() : verdict.model,
                                  window().sample_at(fits_first ? verdict.extent.end : verdict.extent.begin));
      if (end < shortest_segment_s * rate_ || end == window().samples()) continue;
      shorten(end, first);
      return true;
    }
    return false;
  }

  bool add_echo(bool backwards) {
    EchoCandidates candidates;
    fitter_.search(candidates).now();
    for (const EchoCandidate& candidate : candidates) {
      if (!backwards && suits_other_direction(candidate)) {
        met_louder_copy_ = true;
        return false;
      }
      EchoFitter::Verdict verdict;
      fitter_.trial(candidate, verdict).now();
      if (!verdict.accepted) continue;
      const EchoModel without = fitter_.model();
      int start = window().sample_at(verdict.extent.begin);
      // A better start gives a better model, and that a better start.
      for (int round = 0; round < 3 && start > 0; ++round) {
        verdict.model = fitted_to_part(without, verdict.model, start, window().sample_at(verdict.extent.end));
        start = best_switch(without, verdict.model, start);
      }
      if (start < shortest_segment_s * rate_) {
        fitter_.adopt(verdict.model).now();
      } else {
        shorten(start, without);
        starting_ = verdict.model[verdict.model.size() - 1];
      }
      return true;
    }
    return false;
  }

  /// `model` refined on one part of the window, with `before` running until then.
  EchoModel fitted_to_part(const EchoModel& before, const EchoModel& model, int start, int end) {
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
    const EchoModel fitted = fitter_.model().size() == model.size() ? fitter_.model() : model;
    std::rotate(input.begin(), input.end() - start, input.end());
    std::copy_n(history.begin(), state.size(), state.begin());
    fitter_.begin(samples, level_, before).now();
    return fitted;
  }

  /// The cepstrum cannot tell a gain from its inverse, but only the right direction in time deepens the pauses.
  bool suits_other_direction(const EchoCandidate& candidate) {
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

  /// The sample near `guess` at which changing models leaves the lowest cost, by ever finer search.
  int best_switch(const EchoModel& before, const EchoModel& after, int guess) {
    const double delay = std::max(before.longest_delay(), after.longest_delay());
    const double spread = 0.5 * rate_ + delay;
    // An inverse that starts too early rings, which makes the echo seem to start late.
    const double ringing = std::min(5 * rate_, 2 * delay / (1 - after.loop_gain()));
    const int earliest = std::max(0, guess - static_cast<int>(spread + ringing));
    const FrameRange judged{window().frame_at(earliest - 0.1 * rate_), window().frame_at(guess + 2 * spread + delay)};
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

  /// Extends the entry of an echo that goes on, or makes one.
  void note(const Lane& lane, int64_t start, int64_t samples, std::vector<FoundEcho>& found) const {
    const double from_s = static_cast<double>(start) / rate_;
    const double to_s = static_cast<double>(start + samples) / rate_;
    for (const Echo& echo : model_) {
      const FoundEcho entry{echo.delay / rate_, lane.backwards ? 1 / echo.gain : echo.gain, echo.coloured, from_s, to_s,
                            {lane.channel}};
      const auto same = std::find_if(found.begin(), found.end(), [&](const FoundEcho& other) {
        return std::abs(other.delay_s - entry.delay_s) < 3e-4 && std::abs(other.strength - entry.strength) < 0.05 &&
               from_s < other.to_s + 0.01 && to_s > other.from_s - 0.01;
      });
      if (same == found.end()) {
        found.push_back(entry);
        continue;
      }
      same->from_s = std::min(same->from_s, from_s);
      same->to_s = std::max(same->to_s, to_s);
      if (same->channels.back() != lane.channel) same->channels.push_back(lane.channel);
    }
  }

  double rate_;
  int capacity_;
  Slicer slicer_{Slicer::Pace::offline};
  EchoFitter fitter_;
  EchoModel model_;
  /// The echo whose start ends this segment.
  std::optional<Echo> starting_;
  float level_ = 0;
  bool met_louder_copy_ = false;
};

}  // namespace

std::vector<FoundEcho> remove_echoes(Track& track, const ProgressCallback& progress) {
  const FlushDenormals flush;
  std::vector<FoundEcho> found;
  LaneCleaner cleaner(track);
  for (int channel = 0; channel < track.channels(); ++channel) {
    const auto report = [&](double share) { progress((channel + share) / track.channels()); };
    if (cleaner.clean({track, channel, false}, found, report)) cleaner.clean({track, channel, true}, found, report);
  }
  return found;
}

}  // namespace echoform
