#include "common/effects/multitap.hpp"

namespace echoform {

MultiTap::MultiTap(double rate, int channels)
    : rate_(rate), lines_(channels, DelayLine(to_frames(max_delay_ms, rate))), direct_(rate) {
  heads_.fill({Tap(rate), Ramp(rate), {Ramp(rate), Ramp(rate)}});
}

void MultiTap::reset() noexcept {
  for (auto& line : lines_) line.reset();
}

void MultiTap::configure(const Settings& settings, Change change) noexcept {
  direct_.set(settings.direct, change);
  for (int k = 0; k < tap_count; ++k) {
    const TapSettings& tap = settings.taps[k];
    Head& head = heads_[k];
    head.tap.set(whole_delay(tap.delay_ms, rate_), head.silent() ? Change::jump : change);
    // A balance law: a centred tap has its stated level on both sides.
    head.level[0].set(tap.level * std::min(1.0F, 1 - tap.pan), change);
    head.level[1].set(tap.level * std::min(1.0F, 1 + tap.pan), change);
  }
  limit_feedback(settings, change);
  sounding_.clear();
  for (Head& head : heads_) {
    if (!head.silent()) sounding_.add(&head);
  }
}

float MultiTap::feedback_scale(const Settings& settings) noexcept {
  double total = 0;
  for (const auto& tap : settings.taps) total += std::abs(tap.feedback);
  // Decimal values that sum to 1 can fall just short of it as floats.
  return total >= 1 - 1e-6 ? scaled_feedback / static_cast<float>(total) : 1;
}

void MultiTap::limit_feedback(const Settings& settings, Change change) noexcept {
  const float scale = feedback_scale(settings);
  for (int k = 0; k < tap_count; ++k) heads_[k].feedback.set(settings.taps[k].feedback * scale, change);
}

double MultiTap::longest_gap_s() const noexcept {
  double longest = 0;
  for (const Head* head : sounding_) longest = std::max(longest, head->tap.delay());
  return longest / rate_;
}

void MultiTap::process_span(size_t channel, const float* in, float* out, int frames) noexcept {
  DelayLine& line = lines_[channel];
  float* loop = line.head();
  const auto start = [=](int i, float b0) {
    loop[i] = in[i];
    out[i] = b0 * in[i];
  };
  for_each_frame(frames, start, direct_);
  Scratch scratch;
  for (const Head* head : sounding_) {
    const float* delayed = head->tap.read(line, frames, scratch);
    const auto add = [=](int i, float a, float b) {
      loop[i] += a * delayed[i];
      out[i] += b * delayed[i];
    };
    for_each_frame(frames, add, head->feedback, head->level[channel]);
  }
  line.advance(frames);
}

void MultiTap::process(const Block& block) noexcept {
  simd::dispatch([&](auto) {
    for (int done = 0, frames = 0; done < block.frames; done += frames) {
      frames = block.frames - done;
      for (const Head* head : sounding_) frames = std::min(frames, head->tap.readable());
      for (size_t channel = 0; channel < lines_.size(); ++channel) {
        process_span(channel, block.in[channel] + done, block.out[channel] + done, frames);
      }
      direct_.advance(frames);
      for (int k = sounding_.size() - 1; k >= 0; --k) {
        Head& head = *sounding_[k];
        advance_all(frames, head.tap, head.feedback, head.level[0], head.level[1]);
        if (head.silent()) sounding_.remove(k);
      }
    }
  });
}

}  // namespace echoform
