#pragma once

#include "common/removers/cancel/filter_bank.hpp"

namespace echoform::dehowl {

using cancel::Frame;
using cancel::FrameHistory;
using cancel::Frames;

/// Sound moves in steps of a quarter of a hop, and is learnt from in the frames of `cancel`.
struct Timing : cancel::Grid {
  static constexpr double latency_s = 0.00534;
  static constexpr int steps_a_hop = 4;
  static constexpr int vectors = 32;

  explicit Timing(double its_rate)
      : Grid(its_rate), step(hop() / steps_a_hop), latency(static_cast<int>(latency_s * rate)) {}

  /// A filter is quicker on whole vectors, so it runs on past a step's end, and that part is dropped.
  [[nodiscard]] int padded_step() const noexcept { return (step + vectors - 1) / vectors * vectors; }

  int step, latency;
};

}  // namespace echoform::dehowl
