#pragma once

#include <complex>

#include "common/blocks/vector/frame_ring.hpp"
#include "common/blocks/vector/simd.hpp"

namespace echoform {

/// A vector of complex numbers, one for each of some neighbouring bins. A `Cell` is any struct that keeps such numbers
/// in arrays called `real` and `imaginary`.
template <class Lanes>
struct Complexes {
  typename Lanes::Floats real, imaginary;

  static Complexes load(const float* reals, const float* imaginaries) noexcept {
    return {Lanes::load(reals), Lanes::load(imaginaries)};
  }
  template <class Cell>
  static Complexes load(const Cell& cell, int lane) noexcept {
    return load(&cell.real[lane], &cell.imaginary[lane]);
  }
  static Complexes load(const FrameRing& ring, int age, int channel, int bin) noexcept {
    return load(ring.row(age, real_row(channel)) + bin, ring.row(age, imaginary_row(channel)) + bin);
  }
  /// The real parts first, so the imaginary ones win if both go to one place.
  template <class Cell>
  void store(Cell& cell, int lane) const noexcept {
    Lanes::store(&cell.real[lane], real);
    Lanes::store(&cell.imaginary[lane], imaginary);
  }

  /// From std::complex's layout. The numbers are left out of order, which spares the slow shuffles between groups of
  /// four lanes. `interleave` puts them back.
  static Complexes deinterleave(const std::complex<float>* from) noexcept {
    const auto* values = reinterpret_cast<const float*>(from);
    const auto low = Lanes::load(values);
    const auto high = Lanes::load(values + Lanes::count);
    const auto lanes = Lanes::indices();
    const auto reals = (lanes & ~3) + (lanes & 1) * 2 + (lanes >> 1 & 1) * Lanes::count;
    return {Lanes::pick(low, high, reals), Lanes::pick(low, high, reals + 1)};
  }
  void interleave(std::complex<float>* to) const noexcept {
    auto* values = reinterpret_cast<float*>(to);
    const auto lanes = Lanes::indices();
    const auto lows = (lanes & ~3) + (lanes >> 1 & 1) + (lanes & 1) * Lanes::count;
    Lanes::store(values, Lanes::pick(real, imaginary, lows));
    Lanes::store(values + Lanes::count, Lanes::pick(real, imaginary, lows + 2));
  }

  Complexes operator+(const Complexes& b) const noexcept { return {real + b.real, imaginary + b.imaginary}; }
  Complexes operator-(const Complexes& b) const noexcept { return {real - b.real, imaginary - b.imaginary}; }
  Complexes operator*(const typename Lanes::Floats& b) const noexcept { return {real * b, imaginary * b}; }
  Complexes operator*(const Complexes& b) const noexcept {
    return {real * b.real - imaginary * b.imaginary, real * b.imaginary + imaginary * b.real};
  }
  [[nodiscard]] Complexes times_conjugate(const Complexes& b) const noexcept {
    return {real * b.real + imaginary * b.imaginary, imaginary * b.real - real * b.imaginary};
  }
};

}  // namespace echoform
