#pragma once

#include "common/blocks/vector/simd.hpp"

namespace echoform::test {

/// Calls `check` with the core held to each instruction set that this processor has.
template <class Check>
void at_every_vector_width(Check check) {
  const int chosen = simd::lanes;
  for (simd::lanes = 4; simd::lanes <= simd::widest_lanes(); simd::lanes *= 2) check();
  simd::lanes = chosen;
}

}  // namespace echoform::test
