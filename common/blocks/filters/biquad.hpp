#pragma once

#include <array>

namespace echoform {

/// A second-order section in double precision, for measuring. a0 is 1.
struct Biquad {
  std::array<double, 3> b;
  std::array<double, 2> a;
  std::array<double, 2> state{};

  double operator()(double x) noexcept {
    const double y = b[0] * x + state[0];
    state = {b[1] * x - a[0] * y + state[1], b[2] * x - a[1] * y};
    return y;
  }
};

}  // namespace echoform
