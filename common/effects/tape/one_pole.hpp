#pragma once

#include <array>
#include <bit>

#include "common/blocks/vector/fused.hpp"
#include "common/blocks/vector/simd.hpp"

namespace echoform::tape {

/// A low-pass or high-pass of one pole, whose gain never exceeds 1. Call it from inside simd::dispatch.
///
/// y(n) = (1 - p) x(n) + p y(n - 1) would wait for each result. With N lanes it is computed as
/// (1 - p)(1 + p z^-1)(1 + p^2 z^-2)... / (1 - p^N z^-N): Parhi and Messerschmitt's scattered look-ahead.
class OnePole {
 public:
  /// `pole(at)` gives the vector of poles from that frame on. Arrays are used up to the next whole vector.
  /// A pole of 0 is off.
  template <class Lanes, class Pole>
  void low_pass(const float* in, Pole pole, float* out, int frames) noexcept {
    Running<Lanes> filter(saved_);
    each_vector<Lanes>(
        frames, [&](int at, int count) { Lanes::store(out + at, filter.step(Lanes::load(in + at), pole(at), count)); });
    filter.save(saved_);
  }

  /// A pole of 1 is off.
  template <class Lanes, class Pole>
  void high_pass(const float* in, Pole pole, float* out, int frames) noexcept {
    Running<Lanes> filter(saved_);
    each_vector<Lanes>(frames, [&](int at, int count) {
      const auto value = Lanes::load(in + at);
      const auto earlier_lows = filter.outputs();
      const auto lows = filter.step(value, pole(at), count);
      const auto lows_a_frame_ago = Lanes::window(earlier_lows, lows, Lanes::count - 1);
      Lanes::store(out + at, (value - lows_a_frame_ago) * ((1 + pole(at)) / 2));
    });
    filter.save(saved_);
  }

 private:
  static constexpr int most_stages = std::countr_zero(unsigned{simd::max_lanes});
  using Saved = std::array<std::array<float, simd::max_lanes>, most_stages + 1>;

  template <class Lanes, class Step>
  static void each_vector(int frames, Step step) noexcept {
    int at = 0;
    for (; at + Lanes::count <= frames; at += Lanes::count) step(at, Lanes::count);
    if (at < frames) step(at, frames - at);
  }

  /// The filter's memory, in registers.
  template <class Lanes>
  struct Running {
    using Floats = typename Lanes::Floats;
    static constexpr int stages = std::countr_zero(unsigned{Lanes::count});

    explicit Running(const Saved& saved) noexcept {
#pragma GCC unroll 5
      for (int k = 0; k <= stages; ++k) past[k] = Lanes::load(saved[k].data());
    }
    void save(Saved& saved) const noexcept {
#pragma GCC unroll 5
      for (int k = 0; k <= stages; ++k) Lanes::store(saved[k].data(), past[k]);
    }
    [[nodiscard]] Floats outputs() const noexcept { return past[stages]; }

    /// Only the first `count` lanes are real.
    Floats step(Floats value, const Floats& pole, int count) noexcept {
      Floats power = pole;
#pragma GCC unroll 4
      for (int k = 0; k < stages; ++k) {
        const Floats earlier = Lanes::window(past[k], value, Lanes::count - (1 << k));
        remember(past[k], value, count);
        simd::add_product(value, power, earlier);
        power *= power;
      }
      value = simd::multiply_add(power, past[stages], (1 - pole) * value);
      remember(past[stages], value, count);
      return value;
    }

    static void remember(Floats& latest, const Floats& value, int count) noexcept {
      latest = count == Lanes::count ? value : Lanes::window(latest, value, count);
    }

    /// The latest inputs of each stage, and the latest outputs.
    Floats past[stages + 1];
  };

  alignas(64) Saved saved_{};
};

}  // namespace echoform::tape
