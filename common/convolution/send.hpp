#pragma once

#include <vector>

#include "common/blocks/tap.hpp"

namespace echoform {

/// What surrounds a convolution: the pre-delay before it, and the dry and wet levels after it.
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
        lines_(channels, DelayLine(to_frames(max_predelay_ms, rate))),
        predelay_(rate),
        dry_(rate),
        wet_(rate) {}

  void reset() noexcept {
    for (auto& line : lines_) line.reset();
  }

  void configure(const Settings& settings, Change change) noexcept {
    predelay_.set(to_frames(settings.predelay_ms, rate_), change);
    dry_.set(settings.dry, change);
    wet_.set(settings.wet, change);
  }

  [[nodiscard]] double predelay_s() const noexcept { return predelay_.delay() / rate_; }

  /// Calls `convolve(block)` on spans of at most `longest_span()` frames.
  template <class Limit, class Convolve>
  void process(const Block& block, Limit longest_span, Convolve convolve) noexcept {
    for (int done = 0; done < block.frames;) {
      Block span{.frames = predelay_.span(std::min(block.frames - done, longest_span()))};
      for (size_t k = 0; k < lines_.size(); ++k) {
        lines_[k].write(block.in[k] + done, span.frames);
        span.in[k] = predelay_.read(lines_[k], span.frames, delayed_[k], span.frames);
        span.out[k] = block.out[k] + done;
      }
      convolve(span);
      for (size_t k = 0; k < lines_.size() && !(dry_.rests_at(0) && wet_.rests_at(1)); ++k) {
        const auto mix = [in = block.in[k] + done, out = span.out[k]](int i, float dry, float wet) {
          out[i] = dry * in[i] + wet * out[i];
        };
        simd::dispatch([&](auto) { for_each_frame(span.frames, mix, dry_, wet_); });
      }
      advance_all(span.frames, predelay_, dry_, wet_);
      done += span.frames;
    }
  }

 private:
  double rate_;
  std::vector<DelayLine> lines_;
  Tap predelay_;
  Ramp dry_, wet_;
  std::array<Scratch, max_channels> delayed_{};
};

}  // namespace echoform
