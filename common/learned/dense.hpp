#pragma once

#include "common/learned/weights.hpp"

namespace echoform {

/// A network's one heavy step: a matrix of weights times vectors, plus a bias.
class Dense {
 public:
  /// The outputs are padded with zeros to a multiple of 16.
  Dense(Weights& weights, int inputs, int outputs);

  /// Of `count` vectors, which is 1 or a multiple of 4. Their inputs start `step` floats apart, or else end to end. A
  /// shorter step makes this a convolution.
  void write(const float* in, int count, float* out, int step = 0) const noexcept {
    apply(in, count, out, step, false);
  }
  /// The same, but added to what `out` holds.
  void add(const float* in, int count, float* out, int step = 0) const noexcept { apply(in, count, out, step, true); }

 private:
  void apply(const float* in, int count, float* out, int step, bool adds) const noexcept;

  int inputs_, outputs_;
  /// [strip][input][word]
  std::span<const uint32_t> words_;
  Buffer bias_;
};

}  // namespace echoform
