#pragma once

#include <array>

#include "common/blocks/vector/fused.hpp"

namespace echoform {

inline constexpr int lagrange_points = 6;

/// Fifth-order Lagrange weights for a point `t` (0 to 1) past the third of six samples. Its gain never exceeds 1, so
/// it is safe in a feedback loop (Laakso et al., "Splitting the unit delay", 1996).
inline std::array<float, lagrange_points> lagrange_weights(float t) noexcept {
  const float from0 = t + 2.0F;
  const float from1 = t + 1.0F;
  const float from3 = t - 1.0F;
  const float from4 = t - 2.0F;
  const float from5 = t - 3.0F;
  const float outer = from0 * from5;
  const float middle = from1 * from4;
  const float inner = t * from3;
  const float without_outer = middle * inner * (1.0F / 120);
  const float without_middle = outer * inner * (1.0F / 24);
  const float without_inner = outer * middle * (1.0F / 12);
  return {-without_outer * from5, without_middle * from4,  -without_inner * from3,
          without_inner * t,      -without_middle * from1, without_outer * from0};
}

/// The same interpolation of vectors, in half the steps. Each pair of points about the middle gives a line, and the
/// three lines' values lie on a parabola in t (t - 1).
template <class Floats>
Floats lagrange_at(const Floats& t, const Floats (&points)[lagrange_points]) noexcept {
  using simd::multiply_add;
  const Floats inner = multiply_add(t, points[3] - points[2], points[2]);
  const Floats middle = multiply_add(multiply_add(t, 1.0F / 3, 1.0F / 3), points[4] - points[1], points[1]);
  const Floats bend = multiply_add(t, t, -t);
  const Floats with_middle = multiply_add(middle - inner, bend * multiply_add(bend, -1.0F / 8, 6.0F / 8), inner);
  const Floats outer_weight = bend * multiply_add(bend, 1.0F / 24, -2.0F / 24);
  // The newest point comes in last, since a short feedback loop has to wait for it.
  const Floats newest_share = multiply_add(t, 1.0F / 5, 2.0F / 5);
  const Floats from_oldest = multiply_add(-newest_share, points[0], points[0]);
  const Floats without_newest = multiply_add(from_oldest - inner, outer_weight, with_middle);
  return multiply_add(points[5], outer_weight * newest_share, without_newest);
}

}  // namespace echoform
