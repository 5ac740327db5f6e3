// The reader of a network's weights, as training/weights.py lays them out.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <stdexcept>

#include "common/blocks/buffer.hpp"

namespace echoform {

/// Hands out the tables of a file of weights, in turn. A word holds two bfloat16: of 16 values, value k shares one with
/// value 8 + k, so that a shift and a mask turn one load into two vectors of floats.
class Weights {
 public:
  static_assert(std::endian::native == std::endian::little, "the weights are stored little-endian");
  static constexpr int strip = 16, strip_words = strip / 2;
  /// A bfloat16 is the upper half of a float.
  static constexpr uint32_t upper_half = 0xFFFF0000, half_bits = 16;

  explicit Weights(std::span<const uint32_t> words) : words_(words) {}

  /// `count` is a multiple of `strip`. Throws if there are too few.
  std::span<const uint32_t> take_packed(int count) {
    const auto size = static_cast<size_t>(count / 2);
    if (words_.size() < size) throw std::length_error("the weights are those of a smaller network");
    const auto taken = words_.first(size);
    words_ = words_.subspan(size);
    return taken;
  }
  Buffer take(int count) {
    const auto words = take_packed(count);
    Buffer values(count);
    for (size_t k = 0; k < words.size(); ++k) {
      const size_t place = k / strip_words * strip + k % strip_words;
      values[place] = std::bit_cast<float>(words[k] << half_bits);
      values[place + strip_words] = std::bit_cast<float>(words[k] & upper_half);
    }
    return values;
  }
  void expect_end() const {
    if (!words_.empty()) throw std::length_error("the weights are those of a larger network");
  }

 private:
  std::span<const uint32_t> words_;
};

}  // namespace echoform
