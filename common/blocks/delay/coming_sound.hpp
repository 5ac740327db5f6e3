#pragma once

#include <algorithm>

#include "common/blocks/block.hpp"
#include "common/blocks/buffer.hpp"
#include "common/blocks/vector/simd.hpp"

namespace echoform {

/// Sound that is yet to be heard. It is added at any distance ahead, and played once when its time comes.
class ComingSound {
 public:
  explicit ComingSound(int most_ahead) : samples_(most_ahead + 2 * max_frames) {}

  void reset() noexcept {
    std::fill(samples_.begin(), samples_.end(), 0.0F);
    frames_left_ = 0;
  }

  /// Adds `sample(i)` for each frame, starting `ahead` frames from now.
  template <class Sample>
  void add(int ahead, int frames, Sample sample) noexcept {
    visit(ahead, frames, [=](int i, float& stored) { stored += sample(i); });
    frames_left_ = std::max(frames_left_, ahead + frames);
  }

  /// Adds the next frames to `out`, and moves on.
  void play(float* out, int frames) noexcept {
    if (frames_left_ == 0) return;
    const int sounding = std::min(frames, frames_left_);
    visit(0, sounding, [=](int i, float& stored) {
      out[i] += stored;
      stored = 0;
    });
    frames_left_ -= sounding;
    now_ = (now_ + sounding) % size();
  }

  [[nodiscard]] int frames_left() const noexcept { return frames_left_; }

 private:
  [[nodiscard]] int size() const noexcept { return static_cast<int>(samples_.size()); }

  template <class Body>
  void visit(int ahead, int frames, Body body) noexcept {
    float* samples = samples_.data();
    const int start = (now_ + ahead) % size();
    const int before_wrap = std::min(frames, size() - start);
    simd::dispatch([=](auto) {
      simd::for_each(before_wrap, [=](int i) { body(i, samples[start + i]); });
      simd::for_each(frames - before_wrap, [=](int i) { body(before_wrap + i, samples[i]); });
    });
  }

  Buffer samples_;
  int now_ = 0;
  int frames_left_ = 0;
};

}  // namespace echoform
