#pragma once

#include "common/removers/dereverb/linear/known_rooms.hpp"
#include "common/spectral/noise_floor.hpp"

namespace echoform {

/// The linear stage of de-reverberation: predicts each frame's tail, and subtracts as much of it as proves real.
/// For each frame, call `advance`, fill `input`, and call `subtract`.
class TailSubtractor {
 public:
  struct Memory {
    /// Seconds of sound that the filter remembers.
    double filter_s;
    /// The length of a mono filter under 2 kHz, in hops.
    int low_taps;
  };
  static constexpr Memory live{.filter_s = 20, .low_taps = 52};
  /// A file is heard twice, so the first seconds need no hurry, and it has no deadline.
  static constexpr Memory patient{.filter_s = 80, .low_taps = TailPredictor::most_taps};

  TailSubtractor(const Framing& framing, int channels, Memory memory);

  /// Clears the signal, and keeps what has been learnt.
  void rewind() noexcept;
  void reset() noexcept;

  /// Finishes the last frame's learning, and makes room for the next frame.
  void advance() noexcept;
  FrameRing& input() noexcept { return input_; }
  /// Also starts to learn from the frame.
  void subtract() noexcept;
  /// Music was not played in the room, so nothing is learnt from it.
  void hear_music(bool is_music) noexcept { is_music_ = is_music; }
  /// Uses these filters, and learns no more until `reset`.
  void hold(const TailPredictor::Filters& filters, bool is_known);
  /// Does this share of a frame's learning.
  void learn(double share) noexcept { slicer_.run(share * learning_cost_); }

  [[nodiscard]] int channels() const noexcept { return channels_; }
  [[nodiscard]] const FrameRing& input() const noexcept { return input_; }
  /// The input less its tail, for this frame and the last.
  [[nodiscard]] const FrameRing& residual() const noexcept { return residual_; }
  /// A row of all that was predicted of this frame, trusted or not.
  [[nodiscard]] const float* tail(int row) const noexcept {
    return rooms_.current().tails.row(TailPredictor::lead, row);
  }
  /// The tail of the frame that starts a hop before this one ends, which can be subtracted with no latency.
  [[nodiscard]] const FrameRing& coming_tail() const noexcept { return coming_tail_; }
  /// By bin, summed over the channels.
  [[nodiscard]] const Buffer& input_power() const noexcept { return input_power_; }
  [[nodiscard]] const Buffer& residual_power() const noexcept { return residual_power_; }
  [[nodiscard]] const NoiseFloor& floor() const noexcept { return floor_; }
  [[nodiscard]] const KnownRooms& rooms() const noexcept { return rooms_; }

 private:
  static constexpr int band_bins = 16;

  void subtract_channel(int channel) noexcept;
  void weigh_trust() noexcept;
  void trust_afresh(bool is_known) noexcept;
  void start_learning() noexcept;

  Framing framing_;
  Memory memory_;
  int channels_, bins_;
  FrameRing input_, residual_, coming_tail_;
  /// The tail's power is that of the whole prediction, and the shared power is the real part of input times tail.
  Buffer input_power_, tail_power_, shared_power_, residual_power_;
  Buffer mean_power_, least_variances_, variances_;
  /// How much of the predicted tail is real, by bin, from a running regression in each band.
  Buffer trust_;
  Buffer mean_shared_, mean_tail_;
  NoiseFloor floor_;
  Slicer slicer_;
  KnownRooms rooms_;
  double learning_cost_;
  bool is_music_ = false, is_held_ = false;
  Task<> learning_;
};

}  // namespace echoform
