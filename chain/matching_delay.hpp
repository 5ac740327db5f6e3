#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace echoform::host {

/// Keeps a signal in step with one that goes through effects with latency.
class MatchingDelay {
 public:
  /// Delays `samples` in place. A new delay crossfades in over the block.
  void process(std::span<float> samples, int delay_frames) noexcept {
    const size_t delay = std::min<size_t>(delay_frames, capacity - 1);
    if (written_ == 0) delay_ = delay;
    for (size_t i = 0; i < samples.size(); ++i, ++written_) {
      past_[written_ % capacity] = samples[i];
      samples[i] = ago(delay);
      if (delay == delay_) continue;
      const float share = static_cast<float>(i + 1) / static_cast<float>(samples.size());
      samples[i] = std::lerp(ago(delay_), samples[i], share);
    }
    delay_ = delay;
  }

 private:
  /// 5 s at 48 kHz. A power of two, so that an index before the start wraps round to silence.
  static constexpr size_t capacity = size_t{1} << 18U;

  [[nodiscard]] float ago(size_t frames) const noexcept { return past_[(written_ - frames) % capacity]; }

  std::vector<float> past_ = std::vector<float>(capacity);
  size_t written_ = 0;
  size_t delay_ = 0;
};

}  // namespace echoform::host
