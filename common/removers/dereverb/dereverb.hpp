#pragma once

#include "common/blocks/mixing/ramp.hpp"
#include "common/measure/reduction_meter.hpp"
#include "common/removers/dereverb/decay_meter.hpp"
#include "common/removers/dereverb/learned/network.hpp"
#include "common/removers/dereverb/listener.hpp"
#include "common/removers/dereverb/output/instant_filter.hpp"
#include "common/removers/dereverb/output/removal.hpp"

namespace echoform {

/// Takes a room, and noise if asked, out of a voice. What is to be removed is made frame by frame, and subtracted from
/// the untouched input: delayed by a frame, or with no delay if only the predicted tail and a short filter are used.
class DeReverb {
 public:
  static constexpr float usual_amount = usual_room_amount;
  struct Settings {
    float amount = usual_amount;
    bool zero_latency = false;
    bool listen = false;
    float noise = 0;
  };

  DeReverb(double rate, int channels);
  void reset() noexcept;
  void configure(const Settings& settings, Change change) noexcept;
  void process(const Block& block) noexcept;

  [[nodiscard]] int latency() const noexcept { return settings_.zero_latency ? 0 : max_latency(); }
  [[nodiscard]] int max_latency() const noexcept { return stft_.latency(); }
  [[nodiscard]] double longest_gap_s() const noexcept { return max_latency() / framing_.rate; }
  [[nodiscard]] float rt60_s() const noexcept { return decay_.rt60_s(); }
  [[nodiscard]] const ReductionMeter& reduction() const noexcept { return reduction_; }

 private:
  /// Each channel has two outputs of the transform: what to remove from the delayed input, and from the present one.
  [[nodiscard]] static int late_output(int channel) noexcept { return 2 * channel; }
  [[nodiscard]] static int instant_output(int channel) noexcept { return 2 * channel + 1; }

  void mix(int channel, const float* in, float* out, const Stft::Piece& piece) noexcept;
  void end_frame() noexcept;
  void meter() noexcept;

  Framing framing_;
  int channels_;
  Stft stft_;
  RoomListener listener_;
  DecayMeter decay_;
  RoomNetwork network_;
  /// The network reads every second frame, so odd and even frames are two series.
  std::array<RoomNetwork::Memory, 2> memories_{};
  int series_ = 0;
  Estimate estimate_{};
  Removal removal_;
  InstantFilter instant_filter_;
  ReductionMeter reduction_;
  /// What is to be removed from the present frame, and from the coming one.
  FrameRing late_removed_, instant_removed_;
  Settings settings_;
  /// 1 while only what is removed is played, and 1 while there is no latency.
  Ramp listening_, instant_;
};

}  // namespace echoform
