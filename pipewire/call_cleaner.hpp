#pragma once

#include <array>
#include <cstdint>

#include "common/removers/cancel/cancel.hpp"
#include "common/removers/dereverb/dereverb.hpp"
#include "pipewire/channel_mixer.hpp"

namespace echoform::pipewire {

/// What a microphone needs for a call: `Cancel`, and then `DeReverb` with its removal of noise.
class CallCleaner {
 public:
  struct Settings {
    Cancel::Settings cancel;
    DeReverb::Settings dereverb{.noise = 1};
    /// The microphone's channels are mixed, cleaned once, and come out alike.
    bool mono = false;
  };

  /// The microphone, the loudspeakers and the output each have `channels`, which is 1 or 2.
  CallCleaner(double rate, int channels, const Settings& settings);

  /// Any number of frames. The output may overlap the inputs.
  void process(const float* const* microphone, const float* const* played, float* const* out, uint32_t frames) noexcept;
  [[nodiscard]] int latency() const noexcept { return cancel_.latency() + dereverb_.latency(); }

 private:
  using Pair = std::array<Scratch, max_channels>;

  void clean(int frames) noexcept;

  Pair heard_{}, played_{}, cancelled_{}, cleaned_{};
  int channels_, cleaned_channels_;
  int phase_ = 0;
  ChannelMixer mixer_;
  Cancel cancel_;
  DeReverb dereverb_;
};

}  // namespace echoform::pipewire
