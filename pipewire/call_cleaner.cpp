#include "pipewire/call_cleaner.hpp"

#include <algorithm>

#include "common/blocks/vector/flush_denormals.hpp"

namespace echoform::pipewire {

CallCleaner::CallCleaner(double rate, int channels, const Settings& settings)
    : channels_(channels),
      cleaned_channels_(settings.mono ? 1 : channels),
      mixer_(rate),
      cancel_(rate, cleaned_channels_),
      dereverb_(rate, cleaned_channels_) {
  cancel_.reset();
  cancel_.configure(settings.cancel, Change::jump);
  dereverb_.reset();
  dereverb_.configure(settings.dereverb, Change::jump);
}

void CallCleaner::clean(int frames) noexcept {
  if (cleaned_channels_ < channels_) {
    for (int i = 0; i < frames; ++i) heard_[0][i] = mixer_.mix(heard_[0][i], heard_[1][i]);
  }
  cancel_.process({.in = {heard_[0].data(), heard_[1].data()},
                   .out = {cancelled_[0].data(), cancelled_[1].data()},
                   .frames = frames,
                   .reference = {played_[0].data(), played_[1].data()}});
  dereverb_.process({.in = {cancelled_[0].data(), cancelled_[1].data()},
                     .out = {cleaned_[0].data(), cleaned_[1].data()},
                     .frames = frames});
}

void CallCleaner::process(const float* const* microphone, const float* const* played, float* const* out,
                          uint32_t frames) noexcept {
  const FlushDenormals flush;
  for (uint32_t done = 0; done < frames;) {
    const auto count = static_cast<int>(std::min<uint32_t>(frames - done, max_frames - phase_));
    for (int channel = 0; channel < channels_; ++channel) {
      std::transform(microphone[channel] + done, microphone[channel] + done + count, heard_[channel].data(), sanitised);
      std::transform(played[channel] + done, played[channel] + done + count, played_[channel].data(), sanitised);
    }
    clean(count);
    for (int channel = 0; channel < channels_; ++channel)
      std::copy_n(cleaned_[channel % cleaned_channels_].data(), count, out[channel] + done);
    done += count;
    phase_ = (phase_ + count) % max_frames;
  }
}

}  // namespace echoform::pipewire
