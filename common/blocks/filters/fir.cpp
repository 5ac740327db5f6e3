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

/// Adds the first `count * stride` taps to the sums, `count` at a time. Returns their number, or 0 if there are fewer.
template <class Lanes, bool fuses, size_t count, size_t stride, size_t vectors>
size_t add_groups(std::span<const float> taps, const float* in, typename Lanes::Floats (&sums)[vectors]) {
  if (taps.size() < count * stride) return 0;
#pragma GCC unroll 1
  for (size_t first = 0; first < stride; ++first) {
#pragma GCC unroll 32
    for (size_t step = 0; step < vectors * count; ++step) {
      const size_t k = step / count;
      const size_t j = first + step % count * stride;
      add_term<fuses>(sums[k], Lanes::load(in + k * Lanes::count - j), taps[j]);
    }
  }
  return count * stride;
}

/// Filters from frame `from` on, `vectors` vectors at a time, and returns the first frame that is left over. An
/// addition must wait for the one before it in the same sum, so several sums at once keep the processor busy.
template <class Lanes, int vectors, bool fuses = (Lanes::count > 4)>
int fir_blocks(std::span<const float> taps, const float* in, float* out, int from, int frames, float scale) {
  constexpr int width = Lanes::count;
  for (; from + vectors * width <= frames; from += vectors * width) {
    typename Lanes::Floats sums[vectors] = {};
    const float* newest = in + from;
    // Unaligned loads are the slowest part. Taps that lie whole vectors apart need the same loads, so the first taps
    // are taken in groups of such. The order is the same at any vector width.
    size_t done = add_groups<Lanes, fuses, 4, simd::max_lanes>(taps, newest, sums);
    if (done == 0) done = add_groups<Lanes, fuses, 3, simd::max_lanes / 2>(taps, newest, sums);
    for (; done < taps.size(); ++done) add_groups<Lanes, fuses, 1, 1>(taps.subspan(done), newest - done, sums);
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
