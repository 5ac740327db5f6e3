// The butterflies of SteppedFft. Call them from inside simd::dispatch.
//
// A polynomial modulo x^2n - w^2 is split into its remainders modulo x^n - w and x^n + w, which are its lower half plus
// and minus w times its upper half. The splits
// form a tree, in which node k has the children 2k and 2k + 1, and one twiddle factor w.
#pragma once

#include <algorithm>
#include <array>
#include <bit>

#include "common/blocks/vector/complex_lanes.hpp"
#include "common/blocks/vector/fused.hpp"

namespace echoform::fft {

enum class Direction { forward, inverse };

/// Complex numbers whose real and imaginary parts lie in two arrays.
struct Planes {
  float* real;
  float* imaginary;

  Planes operator+(int offset) const noexcept { return {real + offset, imaginary + offset}; }
};

/// Where runs of numbers lie: each starts `stride` after the last.
struct Runs {
  Planes first;
  int stride;
};

/// How many runs there are, and how many numbers in each.
struct Shape {
  int count, width;
};

template <class Lanes, Direction direction>
class Butterflies {
 public:
  using Vector = Complexes<Lanes>;
  /// One pair's levels wait for each other, so two pairs go through them side by side.
  using TwoPairs = std::array<Vector, 4>;

  /// `twiddles` has each node's factor.
  explicit Butterflies(Planes twiddles) noexcept : twiddles_(twiddles) {}

  /// Splits the polynomial of `node`, in `whole`, until each run of `split` is one of its own, or joins those again.
  /// The two may be the same. Forward, `whole` is read and `split` written; back, both are written.
  void across(const Runs& whole, const Runs& split, Shape shape, int node) const noexcept {
    const bool has_odd_level = std::countr_zero(static_cast<unsigned>(shape.count)) % 2 == 1;
    const int outer_radix = std::min(shape.count, has_odd_level ? 2 : 4);
    if constexpr (!forward) {
      for (int parts = shape.count / 4; parts >= outer_radix; parts /= 4) pass<4>(split, split, shape, node, parts);
    }
    if (outer_radix == 1) pass<1>(whole, split, shape, node, 1);
    if (outer_radix == 2) pass<2>(whole, split, shape, node, 1);
    if (outer_radix == 4) pass<4>(whole, split, shape, node, 1);
    if constexpr (forward) {
      for (int parts = outer_radix; parts < shape.count; parts *= 4) pass<4>(split, split, shape, node, parts);
    }
  }

  /// Splits the polynomials of `node` and the next, which fill two vectors each, into single bins, or joins those
  /// again.
  template <int half = Lanes::count>
  void within(TwoPairs& values, int node) const noexcept {
    const auto mix_halves = [&] {
      butterfly(values[0], values[1], twiddles_in_runs<half>(node));
      butterfly(values[2], values[3], twiddles_in_runs<half>(node + Lanes::count / half));
    };
    if constexpr (forward) mix_halves();
    if constexpr (half > 1) {
      if constexpr (forward) swap_runs<half / 2>(values);
      within<half / 2>(values, 2 * node);
      if constexpr (!forward) swap_runs<half / 2>(values);
    }
    if constexpr (!forward) mix_halves();
  }

 private:
  using Floats = typename Lanes::Floats;
  static constexpr bool forward = direction == Direction::forward;

  static void butterfly(Vector& low, Vector& high, const Vector& twiddle) noexcept {
    if constexpr (forward) {
      const Vector turned = high * twiddle;
      high = low - turned;
      low = low + turned;
    } else {
      const Vector difference = low - high;
      low = low + high;
      high = difference.times_conjugate(twiddle);
    }
  }

  template <int width>
  static void swap_runs(TwoPairs& values) noexcept {
#pragma GCC unroll 2
    for (size_t low = 0; low < values.size(); low += 2) {
      Lanes::template swap_runs<width>(values[low].real, values[low + 1].real);
      Lanes::template swap_runs<width>(values[low].imaginary, values[low + 1].imaginary);
    }
  }

  /// The factors from `node` on, each in `width` lanes.
  template <int width = Lanes::count>
  [[nodiscard]] Vector twiddles_in_runs(int node) const noexcept {
    if constexpr (width == Lanes::count) {
      return {simd::spread<Floats>(twiddles_.real[node]), simd::spread<Floats>(twiddles_.imaginary[node])};
    }
    const Vector each = Vector::load(twiddles_, node);
    const auto places = Lanes::indices() / width;
    return {Lanes::pick(each.real, each.real, places), Lanes::pick(each.imaginary, each.imaginary, places)};
  }

  /// Splits each of the `parts` that the runs are in into `radix` more, in one pass over memory.
  template <int radix>
  void pass(const Runs& whole, const Runs& split, Shape shape, int root, int parts) const noexcept {
    const Runs& from = forward ? whole : split;
    const Runs& to = forward ? split : whole;
    const int leg = shape.count / radix >> std::countr_zero(static_cast<unsigned>(parts));
    for (int part = 0; part < parts; ++part) {
      const int node = root * parts + part;
      const Vector twiddles[] = {twiddles_in_runs(node), twiddles_in_runs(2 * node), twiddles_in_runs(2 * node + 1)};
      for (int run = part * radix * leg; run < (part * radix + 1) * leg; ++run) {
        for (int at = 0; at < shape.width; at += Lanes::count) {
          Vector values[radix];
#pragma GCC unroll 4
          for (int k = 0; k < radix; ++k) values[k] = Vector::load(from.first + (run + k * leg) * from.stride, at);
          mix(values, twiddles);
#pragma GCC unroll 4
          for (int k = 0; k < radix; ++k) {
            const Planes place = to.first + (run + k * leg) * to.stride;
            values[k].store(place, at);
          }
        }
      }
    }
  }

  /// `twiddles` are those of a node and of its children. A radix of 1 changes nothing.
  template <int radix>
  static void mix(Vector (&values)[radix], const Vector* twiddles) noexcept {
    if constexpr (radix == 2) butterfly(values[0], values[1], twiddles[0]);
    if constexpr (radix == 4) {
      const auto mix_halves = [&] {
        butterfly(values[0], values[2], twiddles[0]);
        butterfly(values[1], values[3], twiddles[0]);
      };
      if constexpr (forward) mix_halves();
      butterfly(values[0], values[1], twiddles[1]);
      butterfly(values[2], values[3], twiddles[2]);
      if constexpr (!forward) mix_halves();
    }
  }

  Planes twiddles_;
};

}  // namespace echoform::fft
