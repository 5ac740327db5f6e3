#pragma once

#include <cstdint>

namespace echoform {

/// SplitMix64 (Steele, Lea and Flood, 2014). Unlike the standard distributions, it is the same on every machine.
class Random {
 public:
  explicit Random(uint64_t seed = 0) : state_(seed) {}

  uint64_t bits() noexcept {
    uint64_t z = state_ += 0x9E3779B97F4A7C15U;
    z = (z ^ (z >> 30U)) * 0xBF58476D1CE4E5B9U;
    z = (z ^ (z >> 27U)) * 0x94D049BB133111EBU;
    return z ^ (z >> 31U);
  }
  /// In [0, 1).
  double uniform() noexcept { return static_cast<double>(bits() >> 11U) * 0x1p-53; }

 private:
  uint64_t state_;
};

}  // namespace echoform
