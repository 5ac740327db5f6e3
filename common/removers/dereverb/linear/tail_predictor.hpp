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

  /// Neighbouring bins are worked on in groups of this many.
  static constexpr int width = 16;
  /// One complex number for each bin of a group.
  struct alignas(64) Cell {
    std::array<float, width> real, imaginary;
  };
  /// By group.
  using Filters = std::vector<AlignedVector<Cell>>;

  /// `low_taps` is the length of a mono filter under 2 kHz.
  TailPredictor(Slicer& its_slicer, const Framing& framing, int channels, int low_taps);

  void reset() noexcept;
  [[nodiscard]] const Filters& filters() const noexcept { return filters_; }
  void set_filters(const Filters& filters) { filters_ = filters; }
  /// Writes the newest frame of `tail`, for the frame that comes `lead` frames after the newest of `input`.
  void predict(const FrameRing& input, FrameRing& tail) const noexcept;
  /// Learns to predict the newest frame of `input`. `variances` is the power of the sound that is not tail.
  Task<> learn(const FrameRing& input, const float* variances, float forgetting);
  [[nodiscard]] double learning_cost() const noexcept;

 private:
  /// Neighbouring frames overlap so far that they teach much the same, so the groups take turns to learn.
  static constexpr int turns = 2;
  static constexpr int most_stereo_taps = 39;
  static constexpr int most_order = std::max(most_taps, 2 * most_stereo_taps);
  struct Group {
    int first_bin, order;
    /// U above its diagonal, column by column; and D.
    AlignedVector<Cell> upper;
    Buffer diagonal;
    /// All groups together are too large to clear in one block, so after `reset` each waits for its turn to learn.
    bool is_stale = true;
    [[nodiscard]] double cost() const noexcept { return 1.4 * order * order + 20 * order; }
  };

  [[nodiscard]] static size_t index_of(const Group& group) noexcept { return group.first_bin / width; }
  void start_afresh(Group& group) const noexcept;
  template <class Lanes>
  void learn_lanes(Group& group, int lane, const FrameRing& input, const float* variances, float forgetting) noexcept;

  int channels_;
  int turn_ = 0;
  std::vector<Group> groups_;
  /// Each has a filter for each channel.
  Filters filters_;
};

}  // namespace echoform
