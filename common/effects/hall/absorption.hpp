#pragma once

#include "common/blocks/mixing/ramp.hpp"
#include "common/effects/hall/shape.hpp"

namespace echoform::hall {

/// What one pass along a path takes from the sound: a gain, a low shelf and a high shelf of one pole each. Every
/// path loses the same number of decibels a second, so that no mode outlasts the others (Jot and Chaigne, 1991).
struct PathLoss {
  PathLoss(const Shape& shape, double delay_s, double rate) noexcept;
  [[nodiscard]] double db_at(double hz, double rate) const noexcept;

  double middle_gain, low_gain;
  /// On top of the middle's.
  double high_gain;
  /// The shelves' poles, prewarped.
  double low_corner, high_corner;
};

/// Applies each path's loss. The filters recurse in time, so here a vector holds one frame of many paths.
class Absorption {
 public:
  explicit Absorption(double rate) : rate_(rate), left_to_go_(rate) {}

  void reset() noexcept;
  void configure(const Shape& shape, const EachPath<double>& delays_s, Change change) noexcept;
  /// `out` is used up to the next whole vector.
  void process(const EachPath<Row>& in, const EachPath<float*>& out, int frames) noexcept;

 private:
  enum Coefficient { middle_gain, low_boost, low_speed, high_cut, high_speed, coefficient_count };
  using Coefficients = std::array<EachPath<float>, coefficient_count>;

  template <class Lanes, bool glides>
  void filter(int frames) noexcept;

  double rate_;
  /// A coefficient is its target plus `left_to_go_` times its offset.
  Coefficients targets_{}, offsets_{};
  Ramp left_to_go_;
  EachPath<float> low_states_{}, high_states_{};
  alignas(64) std::array<EachPath<float>, max_frames> frames_{};
};

}  // namespace echoform::hall
