#include "common/effects/multidelay.hpp"

namespace echoform {

MultiDelay::Stage::Stage(double rate, int channels)
    : lines(channels, DelayLine(to_frames(max_delay_ms, rate))), tap(rate), feedback(rate), level(rate) {}

MultiDelay::MultiDelay(double rate, int channels)
    : rate_(rate), stages_{Stage(rate, channels), Stage(rate, channels)}, direct_(rate) {}

void MultiDelay::reset() noexcept {
  for (auto& stage : stages_) {
    for (auto& line : stage.lines) line.reset();
  }
}

void MultiDelay::configure(const Settings& settings, Change change) noexcept {
  direct_.set(settings.direct, change);
  for (size_t k = 0; k < stages_.size(); ++k) {
    stages_[k].tap.set(whole_delay(settings.stages[k].delay_ms, rate_), change);
    stages_[k].feedback.set(settings.stages[k].feedback, change);
    stages_[k].level.set(settings.stages[k].level, change);
  }
}

void MultiDelay::process(const Block& block) noexcept {
  simd::dispatch([&](auto) {
    Stage& first = stages_[0];
    Stage& second = stages_[1];
    std::array<Scratch, 2> scratch;
    for (int done = 0, frames = 0; done < block.frames; done += frames) {
      frames = std::min({block.frames - done, first.tap.readable(), second.tap.readable()});
      for (size_t channel = 0; channel < first.lines.size(); ++channel) {
        const float* in = block.in[channel] + done;
        const float* delayed1 = first.tap.read(first.lines[channel], frames, scratch[0]);
        const float* delayed2 = second.tap.read(second.lines[channel], frames, scratch[1]);
        float* loop1 = first.lines[channel].head();
        float* loop2 = second.lines[channel].head();
        float* out = block.out[channel] + done;
        const auto step = [=](int i, float b0, float a1, float b1, float a2, float b2) {
          loop1[i] = in[i] + a1 * delayed1[i];
          loop2[i] = delayed1[i] + a2 * delayed2[i];
          out[i] = b0 * in[i] + b1 * delayed1[i] + b2 * delayed2[i];
        };
        for_each_frame(frames, step, direct_, first.feedback, first.level, second.feedback, second.level);
        advance_all(frames, first.lines[channel], second.lines[channel]);
      }
      direct_.advance(frames);
      for (auto& stage : stages_) advance_all(frames, stage.tap, stage.feedback, stage.level);
    }
  });
}

}  // namespace echoform
