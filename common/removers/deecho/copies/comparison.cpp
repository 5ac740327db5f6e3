#include "common/removers/deecho/copies/comparison.hpp"

namespace echoform {
namespace {

/// Cancelling does harm where it costs so many standard deviations, over at least this long. Less ends an echo
/// sooner, and more keeps it through noise.
constexpr double harm_significance = 4;
constexpr double shortest_harm_s = 0.5;
/// Noise alone does a little harm, steadily. Cancelling an echo that is not there costs over this share of what the
/// echo saved in a frame.
constexpr double least_harm_share = 0.15;

}  // namespace

Evidence Comparison::over(FrameRange range) const noexcept {
  Evidence evidence;
  for (int frame = range.begin; frame < range.end; ++frame) evidence.add(saving_at(frame));
  return evidence;
}

FrameRange Comparison::best_run() const noexcept {
  FrameRange best;
  double best_sum = 0;
  double sum = 0;
  for (int frame = 0, begin = 0; frame < window.frames(); ++frame) {
    sum += saving_at(frame);
    if (sum <= 0) {
      sum = 0;
      begin = frame + 1;
    } else if (sum > best_sum) {
      best_sum = sum;
      best = {begin, frame + 1};
    }
  }
  return best;
}

FrameRange Comparison::extent() const noexcept {
  const FrameRange best = best_run();
  const double typical_saving = over(best).per_frame();
  const auto harms = [&](const Evidence& evidence) {
    const bool long_enough = evidence.frames > shortest_harm_s * window.frames_per_second();
    const bool large_enough = -evidence.per_frame() > least_harm_share * typical_saving;
    return long_enough && large_enough && evidence.significance() < -harm_significance;
  };
  // A frame speaks against the echo only if real sound came a delay before it: not noise, and not mere echo.
  Evidence after;
  for (int frame = best.end; frame < window.frames(); ++frame) {
    const int source = window.source_of(frame, delay);
    const bool source_was_echo = without[source] - with[source] >= typical_saving;
    if (window.over_noise(source) && !source_was_echo) after.add(saving_at(frame));
  }
  const Evidence before = over({0, best.begin});
  return {harms(before) ? best.begin : 0, harms(after) ? best.end : window.frames()};
}

}  // namespace echoform
