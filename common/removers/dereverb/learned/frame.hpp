#pragma once

#include "common/blocks/block.hpp"
#include "common/removers/dereverb/learned/cells.hpp"

namespace echoform {

/// What the network's complex filter may add to a bin of the residual: the predicted tail, the same bin a hop ago, and
/// the sum and the difference of its two neighbours, which weight the frame's start against its middle and its end.
enum FilterTap { tail_tap, past_tap, even_tap, odd_tap, filter_taps };

/// Six of level, and for each tap its coherence with the residual, which is complex.
inline constexpr int features_per_cell = 6 + 2 * filter_taps;
using Features = std::array<float, cell_count * features_per_cell>;

/// A frame as the linear stage leaves it: all that is needed to judge it and to clean it, now or later.
struct RoomFrame {
  RoomFrame(const Framing& framing, int channels)
      : input(1, 2 * channels, all_bins(framing)), residual(input), taps(filter_taps, 2 * channels, single_bin_cells) {}

  /// Both without the offsets.
  FrameRing input, residual;
  /// A tap takes the place of an age. Each is scaled so that it is no louder than the residual.
  FrameRing taps;
  /// Each channel's DC offset.
  std::array<float, max_channels> offsets{};
  /// The input's mean power in each cell.
  Cells powers{};
  Features features{};
  /// Whether the frame holds nothing at all.
  bool silent = true;
};

}  // namespace echoform
