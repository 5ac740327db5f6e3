// The network's one heavy step: a matrix of weights times vectors.
#pragma once

#include <cstdint>
#include <span>

#include "common/blocks/buffer.hpp"

namespace echoform {

/// The trained weights, two bfloat16 to a word, as training/weights.py lays them out.
std::span<const uint32_t> trained_weights() noexcept;

/// Multiplies vectors by a matrix that it does not own. Sums are added in the same order at any vector width.
class Dense {
 public:
  /// Takes its matrix from the front of `weights`. Throws if there are too few.
  Dense(std::span<const uint32_t>& weights, int inputs, int outputs);

  /// The outputs of a vector fill this many floats: a multiple of 16, padded with zeros.
  [[nodiscard]] int stride() const noexcept { return (outputs_ + half_strip - 1) / half_strip * half_strip; }
  /// `count` vectors, which is 1 or a multiple of 4. Their inputs start `step` floats apart, or else end to end.
  void apply(const float* in, int count, float* out, int step = 0) const noexcept;
  /// The matrix itself, an input's row at a time, for tables that are added and not multiplied.
  [[nodiscard]] Buffer values() const;

 private:
  static constexpr int half_strip = 16;
  /// Independent sums that are kept going at once, so that no addition waits for the last.
  static constexpr int tracks = 4;

  template <class Lanes>
  void apply_to_one(const float* in, int column, float* out) const noexcept;
  template <class Lanes>
  void apply_to_several(const float* in, int step, int column, float* out) const noexcept;
  template <class Lanes, class Pair>
  void store(const Pair& sums, int column, float* out) const noexcept;
  [[nodiscard]] const uint32_t* words_at(int column) const noexcept;

  int inputs_, outputs_;
  /// Words in a row of all strips together.
  int columns_;
  std::span<const uint32_t> words_;
};

}  // namespace echoform
