#pragma once

#include "common/learned/activations.hpp"
#include "common/learned/dense.hpp"

namespace echoform {

/// A memory takes in at least this share of each frame, so it spans no more than 250 of them.
inline constexpr float slowest_pace = 0.004F;

/// A running mean whose pace and content depend on the input alone (minGRU; Feng et al., 2024), and what it adds to
/// that input. It trains several times faster on a processor than a GRU.
class Recurrent {
 public:
  /// Each unit reads a gate, a candidate for its memory, and a value that bypasses the memory.
  static constexpr int parts = 3;

  /// For up to `rows` vectors at once, which share the weights.
  Recurrent(Weights& weights, int width, int rows);

  /// Reads `in`, moves `memory` on by a frame, and adds what it finds to `sums`. All have the same shape.
  void apply(std::span<const float> in, std::span<float> memory, std::span<float> sums) noexcept;

 private:
  int width_;
  Dense in_, out_;
  Buffer parts_, found_;
};

/// One frame of `rows` memories. `parts` is [row][part][unit].
inline void remember(const float* parts, int rows, int width, float* memories, float* found) noexcept {
  simd::dispatch([=](auto) {
    for (int row = 0; row < rows; ++row) {
      const float* gate = parts + Recurrent::parts * row * width;
      const float* candidate = gate + width;
      const float* direct = candidate + width;
      simd::for_each(width, [=, memory = memories + row * width, out = found + row * width](int k) {
        const float pace = slowest_pace + (1 - slowest_pace) * logistic(gate[k]);
        memory[k] += pace * (candidate[k] - memory[k]);
        out[k] = std::max(direct[k] + memory[k], 0.0F);
      });
    }
  });
}

}  // namespace echoform
