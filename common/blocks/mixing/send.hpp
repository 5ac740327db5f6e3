#pragma once

#include <array>
#include <vector>

#include "common/blocks/delay/coming_sound.hpp"
#include "common/blocks/mixing/crossfade.hpp"

namespace echoform {

/// What surrounds a reverb: the pre-delay before it, and the dry and wet levels after it.
///
/// Each sample keeps the pre-delay that it came in with. A reading point that moved would play old sound again.
class Send {
 public:
  static constexpr float max_predelay_ms = 500;
  struct Settings {
    float predelay_ms;
    float dry;
    float wet;
  };

  Send(double rate, int channels)
      : rate_(rate),
        waiting_(channels, ComingSound(to_frames(max_predelay_ms, rate))),
        predelay_(rate),
        dry_(rate),
        wet_(rate) {}

  void reset() noexcept {
    for (ComingSound& sound : waiting_) sound.reset();
  }

  void configure(const Settings& settings, Change change) noexcept {
    predelay_.set(to_frames(settings.predelay_ms, rate_), change);
    dry_.set(settings.dry, change);
    wet_.set(settings.wet, change);
  }

  /// The longest that any sound has still to wait.
  [[nodiscard]] double predelay_s() const noexcept {
    return std::max(predelay_.wanted(), waiting_[0].frames_left()) / rate_;
  }

  /// `block`, with the delayed input in place of the input.
  [[nodiscard]] Block delay(Block block) noexcept {
    if (predelay_.now() == 0 && !predelay_.fading() && waiting_[0].frames_left() == 0) return block;
    for (int done = 0; done < block.frames;) {
      const int frames = predelay_.span(block.frames - done);
      for (size_t k = 0; k < waiting_.size(); ++k) enter(waiting_[k], block.in[k] + done, done, frames);
      predelay_.advance(frames);
      done += frames;
    }
    for (size_t k = 0; k < waiting_.size(); ++k) {
      std::fill_n(delayed_[k].data(), block.frames, 0.0F);
      waiting_[k].play(delayed_[k].data(), block.frames);
      block.in[k] = delayed_[k].data();
    }
    return block;
  }

  /// `block.out` holds the reverb, and gets the mix of it and `block.in`.
  void mix(const Block& block) noexcept {
    if (dry_.rests_at(0) && wet_.rests_at(1)) return;
    simd::dispatch([&](auto) {
      for (size_t k = 0; k < waiting_.size(); ++k) {
        const float* in = block.in[k];
        float* out = block.out[k];
        const auto add = [=](int i, float dry, float wet) { out[i] = dry * in[i] + wet * out[i]; };
        for_each_frame(block.frames, add, dry_, wet_);
      }
    });
    advance_all(block.frames, dry_, wet_);
  }

 private:
  void enter(ComingSound& sound, const float* in, int offset, int frames) const noexcept {
    if (!predelay_.fading()) return sound.add(offset + predelay_.now(), frames, [=](int i) { return in[i]; });
    const Ramp fade = predelay_.fade();
    const auto add_new = [&] {
      sound.add(offset + predelay_.now(), frames, [=](int i) { return fade.at(i) * in[i]; });
    };
    // The longer delay goes first, so that samples which meet are added oldest first at any block size.
    const bool new_is_longer = predelay_.now() > predelay_.old();
    if (new_is_longer) add_new();
    sound.add(offset + predelay_.old(), frames, [=](int i) { return (1 - fade.at(i)) * in[i]; });
    if (!new_is_longer) add_new();
  }

  double rate_;
  std::vector<ComingSound> waiting_;
  DelayCrossfade predelay_;
  Ramp dry_, wet_;
  std::array<Scratch, max_channels> delayed_{};
};

}  // namespace echoform
