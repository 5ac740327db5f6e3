#include <numbers>

#include "common/blocks/fft/fft.hpp"
#include "common/blocks/vector/simd.hpp"

namespace echoform {
namespace {

/// Mixes a vector of bins from `first` on with their mirror images about `half` / 2, and returns the next `first`.
template <class Lanes>
int mix_bins(Complex* spectrum, const Complex* turns, int first, int half, float scale, float direction) noexcept {
  using Floats = typename Lanes::Floats;
  constexpr int bins = Lanes::count / 2;
  const auto lanes = Lanes::indices();
  const auto moved = [](const Floats& values, const auto& places) { return Lanes::pick(values, values, places); };
  const auto mirror = Lanes::count - 2 - (lanes & ~1) + (lanes & 1);
  const Floats conjugate = __builtin_convertvector(1 - 2 * (lanes & 1), Floats);

  auto* low = reinterpret_cast<float*>(spectrum + first);
  auto* high = reinterpret_cast<float*>(spectrum + half - first - bins + 1);
  const Floats own = scale * Lanes::load(low);
  const Floats image = scale * conjugate * moved(Lanes::load(high), mirror);
  const Floats turn = Lanes::load(reinterpret_cast<const float*>(turns + first));
  const Floats even = own + image;
  const Floats difference = own - image;
  const Floats crossed = moved(difference, lanes ^ 1) * moved(turn, lanes | 1);
  const Floats odd = difference * moved(turn, lanes & ~1) - direction * conjugate * crossed;
  Lanes::store(low, even + odd);
  Lanes::store(high, moved(conjugate * (even - odd), mirror));
  return first + bins;
}

}  // namespace

RealFft::RealFft(int size) : size_(size), pairs_(size / 2), turns_(size / 4 + 1) {
  for (int k = 0; k <= size / 4; ++k) turns_[k] = Complex(std::polar(1.0, -std::numbers::pi * (0.5 + 2.0 * k / size)));
}

void RealFft::mix_mirrored_bins(Complex* spectrum, float scale, float direction) const noexcept {
  simd::dispatch([=, half = size_ / 2, turns = turns_.data()]<class Lanes>(Lanes) {
    int bin = 1;
    while (bin + Lanes::count / 2 - 1 <= half / 2) bin = mix_bins<Lanes>(spectrum, turns, bin, half, scale, direction);
    while (bin <= half / 2) bin = mix_bins<simd::Lanes<2>>(spectrum, turns, bin, half, scale, direction);
  });
}

void RealFft::forward(const float* samples, Complex* spectrum) const noexcept {
  pairs_.forward(reinterpret_cast<const Complex*>(samples), spectrum);
  const Complex sums = spectrum[0];
  spectrum[0] = sums.real() + sums.imag();
  spectrum[size_ / 2] = sums.real() - sums.imag();
  mix_mirrored_bins(spectrum, 0.5F, 1);
}

void RealFft::inverse(Complex* spectrum, float* samples) const noexcept {
  const float lowest = spectrum[0].real();
  const float highest = spectrum[size_ / 2].real();
  spectrum[0] = {lowest + highest, lowest - highest};
  mix_mirrored_bins(spectrum, 1, -1);
  pairs_.inverse(spectrum, reinterpret_cast<Complex*>(samples));
}

}  // namespace echoform
