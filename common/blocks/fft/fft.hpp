#pragma once

#include <complex>
#include <memory>

#include "common/blocks/buffer.hpp"

struct fftwf_plan_s;

namespace echoform {

using Complex = std::complex<float>;
using Spectrum = AlignedVector<Complex>;

/// The standard operators check for infinities, which keeps a loop from being vectorised.
inline Complex times(Complex a, Complex b) noexcept {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}
inline float power(Complex a) noexcept { return a.real() * a.real() + a.imag() * a.imag(); }

struct PlanDeleter {
  void operator()(fftwf_plan_s* plan) const noexcept;
};
using FftPlan = std::unique_ptr<fftwf_plan_s, PlanDeleter>;

/// FFTW's transforms: out of place, on aligned arrays, not normalised, and free of allocation once constructed.
class ComplexFft {
 public:
  explicit ComplexFft(int size);
  void forward(const Complex* in, Complex* out) const noexcept;
  void inverse(const Complex* in, Complex* out) const noexcept;

 private:
  FftPlan forward_, inverse_;
};

/// The same for real samples, of an even number. They are taken in pairs as complex numbers, and the two spectra are
/// then parted. FFTW's own real transforms take up to twice as long.
class RealFft {
 public:
  explicit RealFft(int size);
  [[nodiscard]] int size() const noexcept { return size_; }
  [[nodiscard]] int bins() const noexcept { return size_ / 2 + 1; }
  void forward(const float* samples, Complex* spectrum) const noexcept;
  /// Overwrites `spectrum`.
  void inverse(Complex* spectrum, float* samples) const noexcept;

 private:
  void mix_mirrored_bins(Complex* spectrum, float scale, float direction) const noexcept;

  int size_;
  ComplexFft pairs_;
  /// -i times each bin's root of unity, up to the middle bin.
  Spectrum turns_;
};

}  // namespace echoform
