#pragma once

#include <vector>

#include "common/blocks/slicer.hpp"
#include "common/removers/dereverb/framing.hpp"

namespace echoform {

/// Predicts each bin of a frame from earlier frames. What can be predicted so is the room's tail.
/// This is weighted prediction error (Nakatani et al., 2010) by recursive least squares. The covariance is kept as
/// U D U* (Bierman, 1977), which stays positive in single precision however long it runs.
class TailPredictor : public Sliced {
 public:
  /// In hops, from the newest frame that is read to the frame that is predicted. The two share only the faint ends
  /// of their windows. Less would also take the voice itself for a tail; more leaves more of the early room.
  static constexpr int lead = room_overlap - 1;
  static constexpr int most_taps = 72;
  /// How many frames of input `predict` and `learn` read.
  static constexpr int frames_read = most_taps + lead;

  /// `low_taps` is the length of a mono filter under 2 kHz.
  TailPredictor(Slicer& its_slicer, const Framing& framing, int channels, int low_taps);

  void reset() noexcept;
  /// Writes the newest frame of `tail`, for the frame that comes `lead` frames after the newest of `input`.
  void predict(const FrameRing& input, FrameRing& tail) const noexcept;
  /// Learns to predict the newest frame of `input`. `variances` is the power of the sound that is not tail.
  Task<> learn(const FrameRing& input, const float* variances, float forgetting);
  [[nodiscard]] double learning_cost() const noexcept;

 private:
  static constexpr int width = 16;
  /// Neighbouring frames overlap so far that they teach much the same, so the groups take turns to learn.
  static constexpr int turns = 2;
  static constexpr int most_stereo_taps = 39;
  static constexpr int most_order = std::max(most_taps, 2 * most_stereo_taps);
  /// One complex number for each bin of a group.
  struct alignas(64) Cell {
    std::array<float, width> real, imaginary;
  };
  /// Neighbouring bins, which share an order and are worked on as one vector.
  struct Group {
    int first_bin, order;
    /// U above its diagonal, column by column; D; and a filter for each channel.
    AlignedVector<Cell> upper;
    Buffer diagonal;
    AlignedVector<Cell> filters;
    [[nodiscard]] double cost() const noexcept { return 1.4 * order * order + 20 * order; }
  };

  template <class Lanes>
  void learn_lanes(Group& group, int lane, const FrameRing& input, const float* variances, float forgetting) noexcept;

  int channels_;
  int turn_ = 0;
  std::vector<Group> groups_;
};

}  // namespace echoform
