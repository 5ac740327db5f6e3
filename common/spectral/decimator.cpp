#include "common/spectral/decimator.hpp"

#include "common/blocks/vector/fused.hpp"
#include "common/blocks/vector/simd.hpp"

namespace echoform {
namespace {

constexpr int widest_vector = 8;

/// Lane k of the result is the sum of the lanes of vector k. There are as many vectors as lanes.
template <class Lanes, int count = Lanes::count>
typename Lanes::Floats lane_sums(const typename Lanes::Floats* vectors) noexcept {
  if constexpr (count == 1) {
    return vectors[0];
  } else {
    const auto first = lane_sums<Lanes, count / 2>(vectors);
    const auto second = lane_sums<Lanes, count / 2>(vectors + count / 2);
    const auto even = 2 * Lanes::indices();
    return Lanes::pick(first, second, even) + Lanes::pick(first, second, even + 1);
  }
}

/// One output in each lane. Lanes past the `last` repeat it, so as to read no further.
template <class Lanes>
typename Lanes::Floats filtered(std::span<const float> taps, const float* in, int factor, int last) noexcept {
  typename Lanes::Floats sums[Lanes::count] = {};
  for (size_t j = 0; j < taps.size(); j += Lanes::count) {
    const auto weights = Lanes::load(&taps[j]);
#pragma GCC unroll 8
    for (int k = 0; k < Lanes::count; ++k)
      simd::add_product(sums[k], Lanes::load(in + std::min(k, last) * factor + j), weights);
  }
  return lane_sums<Lanes>(sums);
}

}  // namespace

void Decimator::run(const float* oldest, float* out, int count) const noexcept {
  if (factor_ == 1) return void(std::copy_n(oldest, count, out));
  // The last tap is 0.
  const auto taps = std::span(taps_).first(taps_.size() - 1);
  simd::dispatch([=, factor = factor_]<class Widest>(Widest) {
    using Lanes = simd::Lanes<std::min(Widest::count, widest_vector)>;
    for (int done = 0; done < count; done += Lanes::count) {
      const int left = count - done;
      const auto outputs = filtered<Lanes>(taps, oldest + done * factor, factor, left - 1);
      if (left >= Lanes::count) Lanes::store(out + done, outputs);
      for (int k = 0; k < left && left < Lanes::count; ++k) out[done + k] = outputs[k];
    }
  });
}

}  // namespace echoform
