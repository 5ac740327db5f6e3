#pragma once

#include <algorithm>
#include <array>
#include <bit>

#include "common/blocks/block.hpp"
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
  /// They must not overlap, and `frames` is at least 1. A pole of 0 is off.
  template <class Lanes, class Pole>
  void low_pass(const float* in, Pole pole, float* out, int frames) noexcept {
    Running<Lanes> filter(saved_);
    const auto step = [&](int at, const auto& earlier, int count) {
      Lanes::store(out + at, filter.step(Lanes::load(in + at), earlier, pole(at), count));
    };
    // Only the first vector needs the last block's input. For the others, a load is faster than a shuffle.
    const auto latest = simd::spread<typename Lanes::Floats>(latest_input_);
    step(0, Lanes::window(latest, Lanes::load(in), Lanes::count - 1), std::min(frames, Lanes::count));
    int at = Lanes::count;
    for (; at + Lanes::count <= frames; at += Lanes::count) step(at, Lanes::load(in + at - 1), Lanes::count);
    if (at < frames) step(at, Lanes::load(in + at - 1), frames - at);
    latest_input_ = in[frames - 1];
    filter.save(saved_);
  }

  /// The first half of a high-pass: the lows of a frame before each frame, until the next call.
  template <class Lanes, class Pole>
  const float* earlier_lows(const float* in, Pole pole, int frames) noexcept {
    float* lows = &lows_[simd::max_lanes];
    Lanes::store(lows - Lanes::count, Running<Lanes>(saved_).outputs());
    low_pass<Lanes>(in, pole, lows, frames);
    return lows - 1;
  }
  /// The second half, for any loop that uses the result. A pole of 1 is off.
  static float high_pass(float in, float earlier_low, float pole) noexcept {
    return (in - earlier_low) * ((1 + pole) / 2);
  }

 private:
  static constexpr int most_stages = std::countr_zero(unsigned{simd::max_lanes});
  using Saved = std::array<std::array<float, simd::max_lanes>, most_stages>;

  /// The filter's memory, in registers.
  template <class Lanes>
  struct Running {
    using Floats = typename Lanes::Floats;
    static constexpr int stages = std::countr_zero(unsigned{Lanes::count});

    explicit Running(const Saved& saved) noexcept {
#pragma GCC unroll 4
      for (int k = 0; k < stages; ++k) past[k] = Lanes::load(saved[k].data());
    }
    void save(Saved& saved) const noexcept {
#pragma GCC unroll 4
      for (int k = 0; k < stages; ++k) Lanes::store(saved[k].data(), past[k]);
    }
    Floats& outputs() noexcept { return past[stages - 1]; }

    /// `earlier` is the input of a frame before. Only the first `count` lanes are real.
    Floats step(const Floats& input, const Floats& earlier, const Floats& pole, int count) noexcept {
      Floats value = simd::multiply_add(pole, earlier, input);
      Floats power = pole * pole;
#pragma GCC unroll 4
      for (int k = 0; k < stages - 1; ++k) {
        const Floats shifted = Lanes::window(past[k], value, Lanes::count - (2 << k));
        remember(past[k], value, count);
        // The last stage takes in the gain while it waits for its shuffle.
        const bool is_last = k == stages - 2;
        if (is_last) value *= 1 - pole;
        simd::add_product(value, is_last ? (1 - pole) * power : power, shifted);
        power *= power;
      }
      simd::add_product(value, power, outputs());
      remember(outputs(), value, count);
      return value;
    }

    static void remember(Floats& latest, const Floats& value, int count) noexcept {
      latest = count == Lanes::count ? value : Lanes::window(latest, value, count);
    }

    /// The latest inputs of each stage after the first, and the latest outputs.
    Floats past[stages];
  };

  alignas(64) Saved saved_{};
  float latest_input_ = 0;
  alignas(64) std::array<float, simd::max_lanes + max_frames> lows_{};
};

}  // namespace echoform::tape
