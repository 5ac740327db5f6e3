#pragma once

#include "common/room/network.hpp"

namespace echoform {

/// Hears frames with both stages: the linear one subtracts the tail, and the network judges what is left.
class RoomListener {
 public:
  RoomListener(const Framing& framing, int channels, TailSubtractor::Memory memory);

  /// Clears the signal, and keeps what has been learnt of the room and the level.
  void rewind() noexcept;
  void reset() noexcept;

  /// `analyse(channel, real, imaginary)` writes the next frame, and returns its bin at half the rate.
  template <class Analyser>
  void hear(Analyser analyse) noexcept {
    stage_.advance();
    FrameRing& input = stage_.input();
    for (int channel = 0; channel < stage_.channels(); ++channel) {
      float* real = input.row(0, real_row(channel));
      real[half_rate_bin_] = analyse(channel, real, input.row(0, imaginary_row(channel)));
    }
    stage_.subtract();
    maker_.describe(stage_, features_);
    series_ = 1 - series_;
  }
  /// The network's estimate of the frame just heard, from it and the past. Call for every frame, or every second one.
  const Estimate& judge() noexcept;
  /// Does this share of the frame's learning. Whatever is left is done by the next `hear`.
  void learn(double share) noexcept { stage_.learn(share); }

  [[nodiscard]] const TailSubtractor& stage() const noexcept { return stage_; }
  [[nodiscard]] const Features& features() const noexcept { return features_; }

 private:
  int half_rate_bin_;
  TailSubtractor stage_;
  FeatureMaker maker_;
  RoomNetwork network_;
  /// The network reads every second frame, so odd and even frames are two series.
  std::array<RoomNetwork::Memory, 2> memories_;
  int series_ = 0;
  Features features_{};
  Estimate estimate_{};
};

}  // namespace echoform
