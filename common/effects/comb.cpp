#include "common/effects/comb.hpp"

namespace echoform {
namespace {

double comb_norm(Comb::Norm kind, double f, double g) {
  switch (kind) {
    // The impulse response is 1, then (f + g) g^k.
    case Comb::Norm::loudness: return std::sqrt(1 + (f + g) * (f + g) / (1 - g * g));
    // The magnitude is monotonic between z^-M = 1 and z^-M = -1.
    case Comb::Norm::peak: return std::max(std::abs(1 + f) / (1 - g), std::abs(1 - f) / (1 + g));
    default: return 1;
  }
}

}  // namespace

double Comb::scale(const Settings& settings) noexcept {
  return 1 / comb_norm(settings.norm, settings.feedforward, settings.feedback);
}

Comb::Comb(double rate, int channels)
    : rate_(rate),
      lines_(channels, DelayLine(to_frames(max_delay_ms, rate))),
      tap_(rate),
      scale_(rate),
      feedforward_(rate),
      feedback_(rate) {}

void Comb::reset() noexcept {
  for (auto& line : lines_) line.reset();
}

void Comb::configure(const Settings& settings, Change change) noexcept {
  const double exact = std::max(1.0, settings.delay_ms * rate_ / 1000);
  tap_.set(settings.fractional ? exact : whole_delay(settings.delay_ms, rate_), change);
  scale_.set(static_cast<float>(scale(settings)), change);
  feedforward_.set(settings.feedforward, change);
  feedback_.set(settings.feedback, change);
  delay_s_ = tap_.delay() / rate_;
  resting_delay_ = 0;
}

void Comb::process(const Block& block) noexcept {
  simd::dispatch([&]<class Lanes>(Lanes) {
    Scratch scratch;
    for (int done = 0, frames = 0; done < block.frames; done += frames) {
      frames = std::min(block.frames - done, tap_.readable());
      for (size_t channel = 0; channel < lines_.size(); ++channel) {
        const float* in = block.in[channel] + done;
        const float* delayed = tap_.read(lines_[channel], frames, scratch);
        float* loop = lines_[channel].head();
        float* out = block.out[channel] + done;
        for_each_frame(
            frames, [=](int i, float c, float f, float g) { step<Lanes>(in[i], delayed[i], loop[i], out[i], c, f, g); },
            scale_, feedforward_, feedback_);
        lines_[channel].advance(frames);
      }
      advance_all(frames, tap_, scale_, feedforward_, feedback_);
    }
  });
  const bool glides = tap_.fading() || scale_.moving() || feedforward_.moving() || feedback_.moving();
  resting_delay_ = glides || tap_.delay() != std::floor(tap_.delay()) ? 0 : static_cast<int>(tap_.delay());
}

}  // namespace echoform
