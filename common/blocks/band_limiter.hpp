#pragma once

#include <bit>

#include "common/blocks/block.hpp"
#include "common/blocks/simd.hpp"

namespace echoform {

/// A high cut and a low cut of one pole each, whose gain never exceeds 1. Call it from inside simd::dispatch.
///
/// In y(n) = (1 - p) x(n) + p y(n - 1), each output needs the one before, which rules out vectors. So it is computed as
/// the equal filter (1 - p)(1 + p z^-1)(1 + p^2 z^-2)... / (1 - p^N z^-N), whose feedback reaches back a whole vector
/// of N lanes (Parhi and Messerschmitt's scattered look-ahead).
class BandLimiter {
 public:
  /// A high pole of 0 and a low pole of 1 are off. All arrays are used up to the next whole vector.
  template <class Lanes>
  void process(const float* in, const float* high_poles, const float* low_poles, float* out, int frames) noexcept {
    Pole<Lanes> high(high_);
    Pole<Lanes> low(low_);
    const auto step = [&](int at, int count) {
      const auto low_pole = Lanes::load(low_poles + at);
      const auto dark = high.step(Lanes::load(in + at), Lanes::load(high_poles + at), count);
      const auto lows_before = low.past[Pole<Lanes>::stages];
      const auto lows = Lanes::window(lows_before, low.step(dark, low_pole, count), Lanes::count - 1);
      Lanes::store(out + at, (dark - lows) * ((1 + low_pole) / 2));
    };
    int at = 0;
    for (; at + Lanes::count <= frames; at += Lanes::count) step(at, Lanes::count);
    if (at < frames) step(at, frames - at);
    high.save(high_);
    low.save(low_);
  }

 private:
  using Saved = std::array<std::array<float, simd::max_lanes>, 5>;

  template <class Lanes>
  struct Pole {
    using Floats = typename Lanes::Floats;
    static constexpr int stages = std::countr_zero(unsigned{Lanes::count});

    explicit Pole(const Saved& saved) noexcept {
      for (int k = 0; k <= stages; ++k) past[k] = Lanes::load(saved[k].data());
    }
    void save(Saved& saved) const noexcept {
      for (int k = 0; k <= stages; ++k) Lanes::store(saved[k].data(), past[k]);
    }

    /// Only the first `count` lanes are real.
    Floats step(Floats value, const Floats& pole, int count) noexcept {
      Floats power = pole;
#pragma GCC unroll 4
      for (int k = 0; k < stages; ++k) {
        const Floats earlier = Lanes::window(past[k], value, Lanes::count - (1 << k));
        past[k] = Lanes::window(past[k], value, count);
        value += power * earlier;
        power *= power;
      }
      value = (1 - pole) * value + power * past[stages];
      past[stages] = Lanes::window(past[stages], value, count);
      return value;
    }

    /// The latest inputs of each stage, and the latest outputs.
    Floats past[stages + 1];
  };

  Saved high_{}, low_{};
};

}  // namespace echoform
