#pragma once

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

  /// A span that starts `delay` samples before the next one to be written.
  [[nodiscard]] const float* past(int delay) const noexcept {
    const int start = head_ - delay;
    return &samples_[start < 0 ? start + size_ : start];
  }

  /// Where to write up to a span of samples, before `advance`.
  float* head() noexcept { return &samples_[head_]; }

  void advance(int frames) noexcept {
    float* samples = samples_.data();
    const int end = head_ + frames;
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
