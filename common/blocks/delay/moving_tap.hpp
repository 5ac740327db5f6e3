#pragma once

#include <cstdint>

#include "common/blocks/delay/delay_line.hpp"
#include "common/blocks/delay/lagrange.hpp"
#include "common/blocks/vector/simd.hpp"

namespace echoform {

/// A reading point with a delay of its own for each frame of a block. The delay is at least `least_delay`, and
/// changes by less than one sample a frame. Call it from inside simd::dispatch.
class MovingTap {
 public:
  /// The interpolator reads two samples past the point, and those must have been written.
  static constexpr int least_delay = 3;

  template <class Number>
  void set(int frame, Number delay) noexcept {
    whole_[frame] = static_cast<int>(delay);
    fraction_[frame] = static_cast<float>(delay - static_cast<Number>(whole_[frame]));
  }

  /// Whether `count` frames from `frame` on depend only on samples in the line. `ahead` is as for `read`.
  [[nodiscard]] bool can_read(int frame, int count, int ahead) const noexcept {
    return whole_[frame + count - 1] >= ahead + count - 1 + least_delay;
  }

  /// Interpolates one vector of frames, from `frame` on. `ahead` is how far `frame` lies past the line's head.
  template <class Lanes>
  [[nodiscard]] typename Lanes::Floats read(const DelayLine& line, int frame, int ahead) const noexcept {
    const float* oldest = line.past(whole_[frame] + least_delay - ahead);
    typename Lanes::Floats points[lagrange_points];
    if (stays_on_one_sample(frame, Lanes::count)) {
#pragma GCC unroll 6
      for (int k = 0; k < lagrange_points; ++k) points[k] = Lanes::load(oldest + k);
    } else {
      // Each lane's oldest sample, counted from the first lane's. All lie within two vectors, so a shuffle fetches
      // them.
      typename Lanes::Ints places;
      std::memcpy(&places, &whole_[frame], sizeof places);
      places = whole_[frame] - places + Lanes::indices();
#pragma GCC unroll 6
      for (int k = 0; k < lagrange_points; ++k)
        points[k] = Lanes::pick(Lanes::load(oldest + k), Lanes::load(oldest + k + Lanes::count), places);
    }
    const auto weights = lagrange_weights(1 - Lanes::load(&fraction_[frame]));
    auto sum = weights[0] * points[0];
#pragma GCC unroll 5
    for (int k = 1; k < lagrange_points; ++k) sum += weights[k] * points[k];
    return sum;
  }

  /// Reads a run of frames, none of which needs a sample that is yet to be written. The line already holds the input
  /// of the first `written` of them.
  template <class Lanes>
  void read_all(const DelayLine& line, int frames, int written, float* out) const noexcept {
    using One = simd::Lanes<1>;
    int frame = 0;
    for (; frame + Lanes::count <= frames; frame += Lanes::count)
      Lanes::store(out + frame, read<Lanes>(line, frame, frame - written));
    for (; frame < frames; ++frame) One::store(out + frame, read<One>(line, frame, frame - written));
  }

 private:
  /// Whether the whole part of the delay is the same in all these frames, as it mostly is. It compares two at a time.
  [[nodiscard]] bool stays_on_one_sample(int frame, int count) const noexcept {
    const uint64_t twice = static_cast<uint64_t>(whole_[frame]) * 0x100000001U;
    uint64_t differences = 0;
#pragma GCC unroll 8
    for (int k = 0; k + 1 < count; k += 2) {
      uint64_t pair = 0;
      std::memcpy(&pair, &whole_[frame + k], sizeof pair);
      differences |= pair ^ twice;
    }
    return differences == 0;
  }

  alignas(64) std::array<int, max_frames> whole_{};
  Scratch fraction_{};
};

}  // namespace echoform
