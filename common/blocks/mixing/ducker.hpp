#pragma once

#include <algorithm>
#include <cmath>

#include "common/blocks/mixing/crossfade.hpp"

namespace echoform {

/// Turns an effect down while its input sounds.
class Ducker {
 public:
  Ducker(double rate, int channels)
      : channels_(channels),
        attack_(static_cast<float>(1 / (attack_s * rate))),
        release_(static_cast<float>(1 / (release_s * rate))),
        amount_(rate) {}

  void reset() noexcept { envelope_ = 0; }
  /// From 0, which is off, to 1.
  void set(float amount, Change change) noexcept { amount_.set(amount, change); }
  [[nodiscard]] bool off() const noexcept { return amount_.rests_at(0); }

  /// Listens to `block.in`, and changes `block.out` in place.
  void process(const Block& block) noexcept {
    if (off()) return;
    const int frames = frames_until_off(amount_, block.frames);
    Scratch levels;
    follow(block, frames, levels);
    simd::dispatch([&](auto) {
      for (int k = 0; k < channels_; ++k) {
        const auto duck = [level = levels.data(), out = block.out[k]](int i, float amount) {
          out[i] *= 1 - amount * level[i] / (level[i] + halving_level);
        };
        for_each_frame(frames, duck, amount_);
      }
    });
    amount_.advance(block.frames);
  }

 private:
  /// Quick enough to clear the way for a syllable, and slow enough not to come back between two.
  static constexpr double attack_s = 0.005;
  static constexpr double release_s = 0.12;
  /// At full ducking, an input at this level halves the effect: -40 dBFS.
  static constexpr float halving_level = 0.01F;

  void follow(const Block& block, int frames, Scratch& levels) noexcept {
    const float* left = block.in[0];
    const float* right = block.in[channels_ - 1];
    float envelope = envelope_;
    for (int i = 0; i < frames; ++i) {
      const float level = std::max(std::abs(left[i]), std::abs(right[i]));
      const float speed = level > envelope ? attack_ : release_;
      envelope += speed * (level - envelope);
      levels[i] = envelope;
    }
    envelope_ = envelope;
  }

  int channels_;
  float attack_, release_;
  float envelope_ = 0;
  Ramp amount_;
};

}  // namespace echoform
