#pragma once

#include <array>

namespace echoform {

inline constexpr int lagrange_points = 6;

/// Fifth-order Lagrange weights for a point `t` (0 to 1) past the third of six samples. Its gain never exceeds 1, so
/// it is safe in a feedback loop (Laakso et al., "Splitting the unit delay", 1996). T is a float or a vector.
template <class T>
std::array<T, lagrange_points> lagrange_weights(const T& t) noexcept {
  const T from0 = t + 2.0F;
  const T from1 = t + 1.0F;
  const T from3 = t - 1.0F;
  const T from4 = t - 2.0F;
  const T from5 = t - 3.0F;
  const T outer = from0 * from5;
  const T middle = from1 * from4;
  const T inner = t * from3;
  const T without_outer = middle * inner * (1.0F / 120);
  const T without_middle = outer * inner * (1.0F / 24);
  const T without_inner = outer * middle * (1.0F / 12);
  return {-without_outer * from5, without_middle * from4,  -without_inner * from3,
          without_inner * t,      -without_middle * from1, without_outer * from0};
}

}  // namespace echoform
