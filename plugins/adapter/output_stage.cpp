#include "plugins/adapter/output_stage.hpp"

namespace echoform::plugin {

OutputStage::OutputStage(double rate, int channels, int max_latency)
    : channels_(channels), latency_(rate), effect_(rate), input_(rate) {
  if (max_latency > 0) lines_.assign(channels, DelayLine(max_latency));
}

void OutputStage::reset() noexcept {
  for (auto& line : lines_) line.reset();
}

void OutputStage::configure(const Settings& settings, Change change) noexcept {
  effect_.set(settings.enabled ? settings.gain : 0, change);
  input_.set(settings.enabled ? 0 : 1, change);
  latency_.set(settings.latency, change);
  check_idle();
}

void OutputStage::mix(const Block& block) noexcept {
  simd::dispatch([&](auto) {
    Scratch scratch;
    for (int done = 0, frames = 0; done < block.frames; done += frames) {
      frames = latency_.span(block.frames - done);
      for (int channel = 0; channel < channels_; ++channel) {
        const float* in = block.in[channel] + done;
        float* out = block.out[channel] + done;
        if (!lines_.empty()) {
          lines_[channel].write(in, frames);
          in = latency_.read(lines_[channel], frames, scratch, frames);
        }
        const auto step = [=](int i, float effect, float input) { out[i] = effect * out[i] + input * in[i]; };
        for_each_frame(frames, step, effect_, input_);
      }
      advance_all(frames, latency_, effect_, input_);
    }
  });
  check_idle();
}

}  // namespace echoform::plugin
