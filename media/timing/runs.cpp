#include "media/timing/runs.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace echoform::media {
namespace {

/// Between the rounding of containers and the shortest packet of the usual codecs.
constexpr double least_gap_s = 0.015;
/// A step lasts if all of so many packets after it lie beyond all of as many before it.
constexpr size_t step_packets = 25;
/// A longer step back is a clock that has started anew. The sound just goes on there.
constexpr double longest_overlap_s = 0.5;
/// Nobody sees that sound is this far off, so it is not worth touching the samples for.
constexpr double least_drift_s = 0.01;
/// Drift is measured over spans of a quarter of the sound, within these limits. Longer ones even out more wobble.
constexpr double shortest_span_s = 1, longest_span_s = 10;
/// A third of a semitone.
constexpr double most_pace_change = 0.02;

struct Knot {
  double place, lateness;
};

/// The gap before this packet, or minus how far the clock was set back; otherwise 0.
int64_t step_before(std::span<const Stamp> stamps, size_t index, int rate) {
  const auto extremes = [&](size_t from, size_t to) {
    return std::ranges::minmax(stamps.subspan(from, std::min(to, stamps.size()) - from), {}, &Stamp::lateness);
  };
  const auto jump = static_cast<double>(stamps[index].lateness - stamps[index - 1].lateness);
  if (jump < least_gap_s * rate && jump > -longest_overlap_s * rate) return 0;
  const auto before = extremes(index - std::min(index, step_packets), index);
  const auto after = extremes(index, index + step_packets);
  const int64_t gap = after.min.lateness - before.max.lateness;
  const int64_t overlap = before.min.lateness - after.max.lateness;
  if (static_cast<double>(gap) > least_gap_s * rate) return gap;
  return static_cast<double>(overlap) > longest_overlap_s * rate ? -overlap : 0;
}

/// Takes the steps out of `stamps`, and returns the gaps: each with its length as its lateness.
std::vector<Stamp> take_out_steps(std::vector<Stamp>& stamps, int rate) {
  const std::vector<Stamp> original = stamps;
  std::vector<Stamp> gaps;
  int64_t stepped = 0;
  for (size_t index = 1; index < stamps.size(); ++index) {
    const int64_t step = step_before(original, index, rate);
    if (step > 0) gaps.push_back({stamps[index].place, step});
    stepped += step;
    stamps[index].lateness -= stepped;
  }
  return gaps;
}

Knot median_of(std::span<const Stamp> span) {
  std::vector<Stamp> sorted(span.begin(), span.end());
  const auto middle = sorted.begin() + std::ssize(sorted) / 2;
  std::ranges::nth_element(sorted, middle, {}, &Stamp::lateness);
  const Stamp& halfway = span[span.size() / 2];
  return {static_cast<double>(halfway.place), static_cast<double>(middle->lateness)};
}

/// How the lateness grows, from 0 at the start. Empty if too little to matter.
std::vector<Knot> drift_of(std::span<const Stamp> stamps, int rate) {
  const double length_s = static_cast<double>(stamps.back().place) / rate;
  const auto spans = static_cast<size_t>(length_s / std::clamp(length_s / 4, shortest_span_s, longest_span_s));
  if (spans < 2 || stamps.size() < 2 * spans) return {};
  std::vector<Knot> knots;
  for (size_t k = 0; k < spans; ++k) {
    const size_t first = stamps.size() * k / spans;
    knots.push_back(median_of(stamps.subspan(first, stamps.size() * (k + 1) / spans - first)));
  }
  const double first_slope = (knots[1].lateness - knots[0].lateness) / std::max(knots[1].place - knots[0].place, 1.0);
  const double at_start = knots[0].lateness - first_slope * knots[0].place;
  for (Knot& knot : knots) knot.lateness -= at_start;
  const auto matters = [=](const Knot& knot) { return std::abs(knot.lateness) > least_drift_s * rate; };
  return std::ranges::any_of(knots, matters) ? knots : std::vector<Knot>();
}

}  // namespace

std::vector<Run> plan_runs(const std::vector<Stamp>& stamps, int rate) {
  std::vector<Stamp> smooth = stamps;
  const std::vector<Stamp> gaps = take_out_steps(smooth, rate);
  const std::vector<Knot> knots = drift_of(smooth, rate);

  // What lies before the start is a codec's lead-in. No time stamp may cost more sound than that.
  const int64_t lead = std::max(stamps[0].lateness, static_cast<int64_t>(-longest_overlap_s * rate));
  std::vector<Run> runs{{0, true}};
  Run run{std::max<int64_t>(lead, 0), false, static_cast<double>(std::max<int64_t>(-lead, 0))};
  // Where the input's frame 0 would be, with the gaps so far.
  int64_t origin = lead;
  const auto go_on_to = [&](double place) {
    runs.push_back(run);
    const int64_t frames = std::max<int64_t>(std::llround((place - run.place) / run.pace), 0);
    run.start += frames;
    run.place += static_cast<double>(frames) * run.pace;
  };
  auto gap = gaps.begin();
  const auto fill_gaps_before = [&](double place) {
    for (; gap != gaps.end() && static_cast<double>(gap->place) < place; ++gap) {
      go_on_to(static_cast<double>(gap->place));
      runs.push_back({run.start, true});
      run.start += gap->lateness;
      origin += gap->lateness;
    }
  };
  for (const Knot& knot : knots) {
    const double frames = static_cast<double>(origin - run.start) + knot.place + knot.lateness;
    run.pace = std::clamp((knot.place - run.place) / std::max(frames, 1.0), 1 - most_pace_change, 1 + most_pace_change);
    fill_gaps_before(knot.place);
    go_on_to(knot.place);
  }
  fill_gaps_before(INFINITY);
  runs.push_back(run);
  return runs;
}

}  // namespace echoform::media
