#pragma once

#include "common/room/decay_meter.hpp"
#include "common/room/restraint.hpp"
#include "common/room/tail_predictor.hpp"

namespace echoform {

/// De-reverberation, one frame of spectra at a time: subtracts the predicted tail, then turns down what is left of it.
class TailRemover {
 public:
  struct Memory {
    /// Seconds of sound that the filter remembers while it is right, and decays that the meter does.
    double filter_s;
    float decays;
    int low_taps;
  };
  static constexpr Memory live{20, 300, 52};
  /// A file is heard twice, so the first seconds need no hurry, and it has no deadline.
  static constexpr Memory patient{80, 1e5F, TailPredictor::most_taps};

  TailRemover(const Framing& framing, int channels, Memory memory);

  /// Clears the signal, and keeps what has been learnt.
  void rewind() noexcept;
  void reset() noexcept;

  /// The caller writes each frame into the newest of these, after `advance`.
  FrameRing& input() noexcept { return input_; }
  /// Finishes the last frame's learning, and makes room for the next frame.
  void advance() noexcept;
  /// `strength` scales the second stage; 1 is gentle.
  void process(float strength) noexcept;
  /// Does this share of a frame's learning.
  void learn(double share) noexcept { slicer_.run(share * learning_cost_); }

  /// Row 0 is what to remove from this frame. Row 1 is the tail of the frame that starts where this one ends.
  [[nodiscard]] const FrameRing& removed() const noexcept { return removed_; }
  [[nodiscard]] float rt60_s() const noexcept { return decay_.rt60_s(); }
  [[nodiscard]] bool sounding() const noexcept { return sounding_; }
  /// From 0 to 1: how far it acts.
  [[nodiscard]] float activity() const noexcept { return restraint_.room() * (1 - restraint_.held()); }

 private:
  static constexpr int band_bins = 16;

  void measure() noexcept;
  void track_levels() noexcept;
  void weigh_trust() noexcept;
  void choose_gains(float strength) noexcept;
  void write_removed() noexcept;

  Framing framing_;
  Memory memory_;
  int channels_, bins_;
  FrameRing input_, tails_, removed_;
  /// By bin, summed over the channels. The residual is the input less the trusted tail.
  Buffer input_power_, tail_power_, shared_power_, residual_power_;
  Buffer level_, recent_power_, noise_, floors_, variances_, late_power_, early_power_, kept_power_, gains_,
      smooth_gains_;
  /// How much of the predicted tail is real, by bin, from a running regression in each band.
  Buffer trust_;
  Buffer trust_shared_, trust_tail_;
  /// 0 under 110 Hz, where bass notes and kick drums predict themselves better than any room.
  Buffer allowed_;
  float loudness_ = 0;
  int frames_heard_ = 0;
  bool sounding_ = false;
  DecayMeter decay_;
  Restraint restraint_;
  Slicer slicer_;
  TailPredictor predictor_;
  double learning_cost_;
  Task<> learning_;
};

}  // namespace echoform
