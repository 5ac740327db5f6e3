// What the parts of the hall share: its controls, and its sixteen paths.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "common/blocks/block.hpp"
#include "common/blocks/vector/simd.hpp"

namespace echoform::hall {

/// The first half take the left input, and the second the right.
inline constexpr int paths = 16;
template <class T>
using EachPath = std::array<T, paths>;

/// The mean time between two reflections on a path, at the least and the greatest size.
inline constexpr double smallest_path_s = 0.018;
inline constexpr double largest_path_s = 0.200;
/// The shortest and the longest path of the feedback network, as shares of the mean. A wider spread mixes sooner, but
/// leaves the longest paths too few passes for a smooth decay.
inline constexpr double shortest_loop = 0.55;
inline constexpr double longest_loop = 1.45;
/// A large room cannot die quickly without falling apart into echoes, so a short decay shrinks it until sound is
/// reflected this often.
inline constexpr double least_passes_per_decay = 10;

struct Shape {
  /// From 0 to 1.
  float size;
  float decay_s;
  /// The lows' decay over that of the middle.
  float low_decay;
  float low_crossover_hz;
  /// From 0 to 1.
  float damping;
  float high_crossover_hz;
  /// From 0 to 1.
  float diffusion;
  /// From 0 to 1.
  float modulation;
  float modulation_hz;
  bool freeze;
  bool operator==(const Shape&) const = default;

  [[nodiscard]] double mean_path_s() const noexcept {
    const double sized = smallest_path_s * std::pow(largest_path_s / smallest_path_s, size);
    return std::min(sized, decay_s / least_passes_per_decay);
  }
  /// The natural logarithm of the factor by which the middle frequencies fall in this time.
  [[nodiscard]] double nepers_in(double seconds) const noexcept { return std::log(1000.0) * seconds / decay_s; }
};

/// An element of a Hadamard matrix with some columns turned over. Outputs that sum the paths with the signs of
/// different rows are uncorrelated.
constexpr float sign_of(unsigned row, unsigned path) noexcept {
  constexpr unsigned turned_columns = 0b0110'1011'0001'1101;
  const unsigned turns = std::popcount(row & path) + (turned_columns >> path);
  return turns % 2 == 0 ? 1 : -1;
}

/// Calls `mix` on pairs of values in the pattern of a fast transform, so that each reaches every other.
template <int count, class T, class Mix>
void butterflies(T* values, const Mix& mix) noexcept {
#pragma GCC unroll 4
  for (int distance = 1; distance < count; distance *= 2) {
#pragma GCC unroll 16
    for (int k = 0; k < count; ++k) {
      if ((k & distance) == 0) mix(values[k], values[k + distance]);
    }
  }
}

/// A row of frames. Vector loops may use it up to a whole vector past any frame of a block.
struct alignas(64) Row : std::array<float, max_frames + simd::max_lanes> {};

}  // namespace echoform::hall
