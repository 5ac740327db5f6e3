#include "common/effects/deecho.hpp"

namespace echoform {

void DeEcho::configure(const Settings& settings, Change change) noexcept {
  inverse_.configure({.delay_ms = settings.delay_ms, .feedback = -std::clamp(settings.strength, -0.9995F, 0.9995F)},
                     change);
  amount_.set(settings.amount, change);
}

void DeEcho::process(const Block& block) noexcept {
  inverse_.process(block);
  for (int channel = 0; channel < channels_; ++channel) {
    const auto mix = [in = block.in[channel], out = block.out[channel]](int i, float amount) {
      out[i] = in[i] + amount * (out[i] - in[i]);
    };
    for_each_frame(block.frames, mix, amount_);
  }
  amount_.advance(block.frames);
}

}  // namespace echoform
