#pragma once

#include <cstdint>
#include <vector>

#include "common/blocks/delay/tap.hpp"
#include "common/effects/hall/shape.hpp"

namespace echoform::hall {

/// Lengths for the paths, as shares of the mean path: one at a random place in each of sixteen equal cells.
struct Spread {
  double shortest;
  double longest;
  uint64_t seed;

  /// Each side gets every other cell, in random order.
  [[nodiscard]] EachPath<double> shares() const noexcept;
};

/// The delay in frames, at least 1, of this share of the mean path.
int path_frames(double share, double mean_path_s, double rate) noexcept;

/// A delay for each path. Delays are whole numbers of frames, since interpolation would dull a long decay, and they
/// reach a new length by a crossfade, which does not bend the pitch.
class DelayBank {
 public:
  /// With fewer `inputs` than paths, neighbouring paths share one.
  DelayBank(double rate, const Spread& spread, int inputs = paths);

  void reset() noexcept;
  /// Sets one path's length for this size, or takes a step towards it. Returns whether it changed.
  bool resize(int path, double mean_path_s, Change change) noexcept;
  [[nodiscard]] double share(int path) const noexcept { return shares_[path]; }
  [[nodiscard]] double delay_s(int path) const noexcept { return taps_[path].delay() / rate_; }

  /// Cuts `frames` short at the end of a crossfade.
  [[nodiscard]] int span(int frames) const noexcept;
  /// How many frames can be read before they depend on samples that are not yet written.
  [[nodiscard]] int readable() const noexcept;

  [[nodiscard]] DelayLine& line(int input) noexcept { return lines_[input]; }
  /// With a line for each path: where to write the next frames, and then the move past them.
  [[nodiscard]] EachPath<float*> heads() noexcept;
  void advance(int frames) noexcept;
  /// Each path's delayed frames, until the next call. `written` frames of this span are in the lines already.
  EachPath<const float*> read(int frames, int written) noexcept;

 private:
  double rate_;
  EachPath<double> shares_;
  std::vector<DelayLine> lines_;
  EachPath<Tap> taps_;
  EachPath<Scratch> crossfaded_{};
};

}  // namespace echoform::hall
