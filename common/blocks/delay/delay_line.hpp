#pragma once

#include <algorithm>

#include "common/blocks/block.hpp"
#include "common/blocks/buffer.hpp"

namespace echoform {

/// A circular buffer whose start is mirrored past its end, so that any short span is one plain array.
class DelayLine {
 public:
  static constexpr int default_span = 2 * max_frames;

  explicit DelayLine(int max_delay = 0, int span = default_span)
      : size_((max_delay + 2 * span + max_frames) / max_frames * max_frames), span_(span), samples_(size_ + span) {}

  void reset() noexcept {
    std::fill(samples_.begin(), samples_.end(), 0.0F);
    head_ = 0;
  }

  /// The sample that is `delay` older than the next to be written. Up to `span` samples can be read on from there.
  [[nodiscard]] const float* past(int delay) const noexcept {
    const int start = head_ - delay;
    return &samples_[start < 0 ? start + size_ : start];
  }

  /// Write up to `span` samples here, then call `advance` with their number.
  float* head() noexcept { return &samples_[head_]; }

  void advance(int frames) noexcept {
    float* samples = samples_.data();
    const int end = head_ + frames;
    // What was written near the start is repeated past the end, and what was written past the end goes to the start.
    if (head_ < span_) std::copy(samples + head_, samples + std::min(end, span_), samples + size_ + head_);
    if (end > size_) std::copy(samples + size_, samples + end, samples);
    head_ = end < size_ ? end : end - size_;
  }

  void write(const float* from, int frames) noexcept {
    std::copy_n(from, frames, head());
    advance(frames);
  }

 private:
  int size_;
  int span_;
  int head_ = 0;
  Buffer samples_;
};

}  // namespace echoform
