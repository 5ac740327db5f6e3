#include "common/blocks/filters/fir.hpp"

#include <array>
#include <cmath>
#include <numbers>

#include "common/blocks/vector/fused.hpp"
#include "common/blocks/vector/simd.hpp"

namespace echoform {
namespace {

/// Every width fuses or none does, so that an output rounds alike in a vector and in the remainder.
template <bool fuses, class Floats>
void add_term(Floats& sum, const Floats& samples, float tap) {
  if constexpr (fuses) {
    simd::add_product(sum, samples, tap);
  } else {
    sum += tap * samples;
  }
}

/// Filters from frame `from` on, `vectors` vectors at a time, and returns the first frame that is left over. An
/// addition must wait for the one before it in the same sum, so several sums at once keep the processor busy.
template <class Lanes, int vectors, bool fuses = (Lanes::count > 4)>
int fir_blocks(std::span<const float> taps, const float* in, float* out, int from, int frames, float scale) {
  constexpr int width = Lanes::count;
  for (; from + vectors * width <= frames; from += vectors * width) {
    typename Lanes::Floats sums[vectors] = {};
    const auto add_tap = [&](size_t j) {
#pragma GCC unroll 8
      for (int k = 0; k < vectors; ++k) add_term<fuses>(sums[k], Lanes::load(in + from + k * width - j), taps[j]);
    };
    // Unaligned loads are the slowest part. Taps that lie a vector apart need the same loads, so the first 64 taps
    // are taken in groups of four such. The order is the same at any vector width.
    constexpr size_t stride = simd::max_lanes;
    const size_t shared = taps.size() >= 4 * stride ? 4 * stride : 0;
    for (size_t j = 0; j < shared / 4; ++j) {
#pragma GCC unroll 4
      for (size_t turn = 0; turn < 4; ++turn) add_tap(j + turn * stride);
    }
    for (size_t j = shared; j < taps.size(); ++j) add_tap(j);
    for (int k = 0; k < vectors; ++k)
      Lanes::store(out + from + k * width, Lanes::load(out + from + k * width) + scale * sums[k]);
  }
  return from;
}

}  // namespace

void add_fir(std::span<const float> taps, const float* in, float* out, int frames, float scale) noexcept {
  simd::dispatch([=]<class Lanes>(Lanes) {
    int done = fir_blocks<Lanes, 8>(taps, in, out, 0, frames, scale);
    done = fir_blocks<Lanes, 4>(taps, in, out, done, frames, scale);
    done = fir_blocks<Lanes, 1>(taps, in, out, done, frames, scale);
    fir_blocks<simd::Lanes<1>, 1, (Lanes::count > 4)>(taps, in, out, done, frames, scale);
  });
}

double windowed_sinc(double offset, double half_width) noexcept {
  const double edge = offset / half_width;
  if (std::abs(edge) >= 1) return 0;
  const double angle = std::numbers::pi * offset;
  // Close to a Kaiser window with a ripple of -80 dB, and needs no Bessel function.
  const double window = std::exp(8 * (std::sqrt(1 - edge * edge) - 1));
  return angle == 0 ? 1 : window * std::sin(angle) / angle;
}

}  // namespace echoform
