#pragma once

#include "common/blocks/block.hpp"
#include "common/blocks/random.hpp"

namespace echoform {

/// A smooth random path between 0 and 1: a cubic B-spline through random points, planned a block ahead.
class Wander {
 public:
  /// The path over one block of `max_frames`: a cubic with the coefficients `c`, lowest power first.
  struct Curve {
    std::array<float, 4> c;
    float start, per_frame;
    [[nodiscard]] float at(int frame) const noexcept {
      const float u = start + per_frame * static_cast<float>(frame);
      return c[0] + u * (c[1] + u * (c[2] + u * c[3]));
    }
    /// The same in fewer steps, for a use in which the last bit does not matter. Call it from inside simd::dispatch.
    template <class Lanes>
    [[nodiscard]] float fused_at(int frame) const noexcept {
      const float u = Lanes::multiply_add(per_frame, static_cast<float>(frame), start);
      return Lanes::multiply_add(u, Lanes::multiply_add(u, Lanes::multiply_add(u, c[3], c[2]), c[1]), c[0]);
    }
  };

  Wander() = default;
  explicit Wander(uint64_t seed) : random_(seed) {
    for (float& point : points_) point = static_cast<float>(random_.uniform());
  }

  /// The pace is rounded so that the path reaches each random point at the end of a block. One cubic then covers the
  /// whole block.
  Curve next_block(double points_per_frame) noexcept {
    const double blocks_left = std::max(1.0, std::round((1 - place_) / (points_per_frame * max_frames)));
    const double step = (1 - place_) / blocks_left;
    const auto [a, b, c, d] = points_;
    // The uniform cubic B-spline of four points, as powers of the place between the middle two.
    const Curve curve{{(a + 4 * b + c) / 6, (c - a) / 2, (a - 2 * b + c) / 2, (3 * (b - c) + d - a) / 6},
                      static_cast<float>(place_),
                      static_cast<float>(step / max_frames)};
    place_ += step;
    if (blocks_left == 1) {
      points_ = {b, c, d, static_cast<float>(random_.uniform())};
      place_ = 0;
    }
    return curve;
  }

 private:
  Random random_{0};
  std::array<float, 4> points_{};
  double place_ = 0;
};

}  // namespace echoform
