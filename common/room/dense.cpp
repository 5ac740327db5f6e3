#include "common/room/dense.hpp"

#include <bit>
#include <cstring>
#include <stdexcept>

#include "common/blocks/simd.hpp"

namespace echoform {
namespace {

static_assert(std::endian::native == std::endian::little, "the weights are stored little-endian");
constexpr uint32_t upper_half = 0xFFFF0000;

/// A vector for the first half of a strip's outputs, and one for the second.
template <class Lanes>
struct StripPair {
  using Floats = typename Lanes::Floats;
  Floats first, second;

  /// A bfloat16 is the upper half of a float.
  static StripPair load(const uint32_t* words) noexcept {
    typedef uint32_t Words __attribute__((vector_size(sizeof(Floats))));  // NOLINT(modernize-use-using)
    Words both;
    std::memcpy(&both, words, sizeof both);
    return {reinterpret_cast<Floats>(both << 16U), reinterpret_cast<Floats>(both & upper_half)};
  }
  void add(const StripPair& weights, float input) noexcept {
    first += weights.first * input;
    second += weights.second * input;
  }
};

}  // namespace

Dense::Dense(std::span<const uint32_t>& weights, int inputs, int outputs)
    : inputs_(inputs), outputs_(outputs), columns_((outputs + 2 * half_strip - 1) / (2 * half_strip) * half_strip) {
  const auto count = static_cast<size_t>(inputs) * columns_;
  if (weights.size() < count) throw std::length_error("the weights are those of a smaller network");
  words_ = weights.first(count);
  weights = weights.subspan(count);
}

const uint32_t* Dense::words_at(int column) const noexcept {
  return &words_[column / half_strip * half_strip * inputs_ + column % half_strip];
}

template <class Lanes, class Pair>
void Dense::store(const Pair& sums, int column, float* out) const noexcept {
  const int place = column + column / half_strip * half_strip;
  Lanes::store(out + place, sums.first);
  if (place + half_strip < stride()) Lanes::store(out + place + half_strip, sums.second);
}

template <class Lanes>
void Dense::apply_to_one(const float* in, int column, float* out) const noexcept {
  using Pair = StripPair<Lanes>;
  const uint32_t* words = words_at(column);
  Pair sums[tracks] = {};
  for (int input = 0; input < inputs_; input += tracks) {
#pragma GCC unroll 4
    for (int k = 0; k < tracks; ++k) sums[k].add(Pair::load(words + (input + k) * half_strip), in[input + k]);
  }
#pragma GCC unroll 4
  for (int k = 1; k < tracks; ++k) sums[0].add(sums[k], 1);
  store<Lanes>(sums[0], column, out);
}

template <class Lanes>
void Dense::apply_to_several(const float* in, int step, int column, float* out) const noexcept {
  using Pair = StripPair<Lanes>;
  const uint32_t* words = words_at(column);
  Pair sums[tracks] = {};
  for (int input = 0; input < inputs_; ++input) {
    const Pair weights = Pair::load(words + input * half_strip);
#pragma GCC unroll 4
    for (int k = 0; k < tracks; ++k) sums[k].add(weights, in[k * step + input]);
  }
#pragma GCC unroll 4
  for (int k = 0; k < tracks; ++k) store<Lanes>(sums[k], column, out + k * stride());
}

void Dense::apply(const float* in, int count, float* out, int step) const noexcept {
  if (step == 0) step = inputs_;
  simd::dispatch([=, this]<class Lanes>(Lanes) {
    for (int column = 0; column < columns_; column += Lanes::count) {
      if (count == 1) apply_to_one<Lanes>(in, column, out);
      for (int first = 0; first + tracks <= count; first += tracks) {
        apply_to_several<Lanes>(in + first * step, step, column, out + first * stride());
      }
    }
  });
}

Buffer Dense::values() const {
  using Lanes = simd::Lanes<4>;
  Buffer rows(static_cast<size_t>(inputs_) * stride());
  for (int input = 0; input < inputs_; ++input) {
    for (int column = 0; column < columns_; column += Lanes::count) {
      store<Lanes>(StripPair<Lanes>::load(words_at(column) + input * half_strip), column, &rows[input * stride()]);
    }
  }
  return rows;
}

}  // namespace echoform
