#pragma once

#include <vector>

#include "common/removers/dereverb/learned/estimate.hpp"
#include "common/removers/dereverb/learned/features.hpp"
#include "common/spectral/dc_offset.hpp"

namespace echoform {

/// All that comes before the network: takes out the offset, subtracts the tail, and describes what is left.
class RoomListener {
 public:
  RoomListener(const Framing& framing, int channels, TailSubtractor::Memory memory);

  /// Clears the signal, and keeps what has been learnt of the room.
  void rewind() noexcept;
  void reset() noexcept;

  /// Hears the next frame with the linear stage alone. `analyse(channel, real, imaginary)` writes that frame, and
  /// returns its bin at half the rate.
  template <class Analyser>
  void hear(Analyser analyse) noexcept {
    stage_.advance();
    for (int channel = 0; channel < stage_.channels(); ++channel) {
      float* real = stage_.input().row(0, real_row(channel));
      float* imaginary = stage_.input().row(0, imaginary_row(channel));
      real[framing_.bins()] = analyse(channel, real, imaginary);
      frame_.offsets[channel] = offsets_[channel].remove(real, imaginary);
    }
    stage_.subtract();
  }
  /// The frame just heard. Call for every frame since `rewind`, or for none.
  const RoomFrame& describe() noexcept;
  /// What the network makes of the latest frames.
  void take_note(const Estimate& estimate) noexcept { stage_.hear_music(estimate.music > likely_music); }
  /// Uses these filters, and learns no more until `reset`.
  void hold(const TailPredictor::Filters& filters, bool is_known) { stage_.hold(filters, is_known); }
  /// Does this share of the frame's learning. Whatever is left is done by the next `hear`.
  void learn(double share) noexcept { stage_.learn(share); }

  [[nodiscard]] const TailSubtractor& stage() const noexcept { return stage_; }

 private:
  static constexpr float likely_music = 0.8F;

  Framing framing_;
  std::vector<DcOffset> offsets_;
  TailSubtractor stage_;
  FeatureMaker maker_;
  RoomFrame frame_;
};

}  // namespace echoform
