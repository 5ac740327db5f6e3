#include "common/echo/evidence.hpp"

namespace echoform {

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
  // Noise alone does a little harm, steadily; cancelling an echo that is not there does about as much as it saved.
  const double typical_saving = over(best).saving / std::max(over(best).frames, 1);
  const auto harms = [&](const Evidence& evidence) {
    return evidence.frames > 0.5 * window.frames_per_second() && evidence.significance() < -4 &&
           -evidence.saving > 0.15 * typical_saving * evidence.frames;
  };
  // A pause in a noisy recording must not pass for the echo's end. Nor has a frame that was itself mere echo an echo.
  Evidence after;
  for (int frame = best.end; frame < window.frames(); ++frame) {
    const int source = window.source_of(frame, delay);
    if (window.over_noise(source) && without[source] - with[source] < typical_saving) after.add(saving_at(frame));
  }
  return {harms(over({0, best.begin})) ? best.begin : 0, harms(after) ? best.end : window.frames()};
}

}  // namespace echoform
