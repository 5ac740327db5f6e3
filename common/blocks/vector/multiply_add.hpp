#pragma once

#include "common/blocks/vector/simd.hpp"

namespace echoform::simd {

/// a * b + c, for vectors of any width, in a kernel that `dispatch` gave `Lanes`. It is one instruction wherever that
/// set has it, so every width rounds alike.
template <class Lanes, class Floats>
Floats multiply_add(const Floats& a, const Floats& b, const Floats& c) noexcept {
  if constexpr (Lanes::count <= 4) return a * b + c;
  Floats result;
#pragma GCC unroll 16
  for (size_t lane = 0; lane < sizeof(Floats) / sizeof(float); ++lane)
    result[lane] = __builtin_fmaf(a[lane], b[lane], c[lane]);
  return result;
}

}  // namespace echoform::simd
