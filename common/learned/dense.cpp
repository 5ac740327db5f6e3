#include "common/learned/dense.hpp"

#include <algorithm>
#include <cstring>

#include "common/blocks/vector/fused.hpp"
#include "common/blocks/vector/simd.hpp"

namespace echoform {
namespace {

/// Independent sums that are kept going at once, so that no addition waits for the last.
constexpr int tracks = 4;

/// A vector from the first half of a strip's outputs, and one from the second.
template <class Lanes>
struct StripPair {
  using Floats = typename Lanes::Floats;
  Floats first, second;

  static StripPair unpack(const uint32_t* words) noexcept {
    typedef uint32_t Words __attribute__((vector_size(sizeof(Floats))));  // NOLINT(modernize-use-using)
    Words both;
    std::memcpy(&both, words, sizeof both);
    return {reinterpret_cast<Floats>(both << Weights::half_bits), reinterpret_cast<Floats>(both & Weights::upper_half)};
  }
  static StripPair load(const float* from) noexcept {
    return {Lanes::load(from), Lanes::load(from + Weights::strip_words)};
  }
  void add(const StripPair& weights, float input) noexcept {
    simd::add_product(first, weights.first, input);
    simd::add_product(second, weights.second, input);
  }
  void store(float* to, bool adds) noexcept {
    if (adds) add(load(to), 1);
    Lanes::store(to, first);
    Lanes::store(to + Weights::strip_words, second);
  }
};

/// Adds one vector's products to `sum`.
template <class Pair>
Pair sum_of_one(const uint32_t* words, const float* in, int inputs, Pair sum) noexcept {
  Pair sums[tracks] = {sum};
  for (int input = 0; input < inputs; input += tracks) {
#pragma GCC unroll 4
    for (int k = 0; k < tracks; ++k)
      sums[k].add(Pair::unpack(words + (input + k) * Weights::strip_words), in[input + k]);
  }
#pragma GCC unroll 4
  for (int k = 1; k < tracks; ++k) sums[0].add(sums[k], 1);
  return sums[0];
}

}  // namespace

Dense::Dense(Weights& weights, int inputs, int outputs)
    : inputs_(inputs),
      outputs_((outputs + Weights::strip - 1) / Weights::strip * Weights::strip),
      words_(weights.take_packed(inputs * outputs_)),
      bias_(weights.take(outputs_)) {}

void Dense::apply(const float* in, int count, float* out, int step, bool adds) const noexcept {
  if (step == 0) step = inputs_;
  simd::dispatch(
      [=, inputs = inputs_, outputs = outputs_, all_words = words_.data(), biases = bias_.data()]<class Lanes>(Lanes) {
        constexpr int width = std::min(Lanes::count, Weights::strip_words);
        using Pair = StripPair<simd::Lanes<width>>;
        for (int column = 0; column < outputs / 2; column += width) {
          const int strip = column / Weights::strip_words;
          const int within = column % Weights::strip_words;
          const uint32_t* words = all_words + strip * inputs * Weights::strip_words + within;
          const int place = strip * Weights::strip + within;
          const Pair bias = Pair::load(biases + place);
          if (count == 1) sum_of_one(words, in, inputs, bias).store(out + place, adds);
          for (int first = 0; first + tracks <= count; first += tracks) {
            Pair sums[tracks] = {bias, bias, bias, bias};
            const float* rows = in + first * step;
            for (int input = 0; input < inputs; ++input) {
              const Pair weights = Pair::unpack(words + input * Weights::strip_words);
#pragma GCC unroll 4
              for (int k = 0; k < tracks; ++k) sums[k].add(weights, rows[k * step + input]);
            }
#pragma GCC unroll 4
            for (int k = 0; k < tracks; ++k) sums[k].store(out + (first + k) * outputs + place, adds);
          }
        }
      });
}

}  // namespace echoform
