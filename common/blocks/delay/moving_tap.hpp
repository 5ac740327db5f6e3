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

  /// How many frames from `first` on, up to `most`, need only samples that the line holds before `first`.
  [[nodiscard]] int readable(int first, int most) const noexcept {
    int count = std::min(most, whole_[first] + 1 - least_delay);
    while (whole_[first + count - 1] + 1 - least_delay < count) --count;
    return count;
  }

  /// Reads a run of frames, none of which needs a sample that is yet to be written. The line already holds the input
  /// of the first `written` of them. `out` is used up to the next whole vector.
  template <class Lanes>
  void read(const DelayLine& line, int frames, int written, float* out) const noexcept {
    for (int frame = 0; frame < frames; frame += Lanes::count)
      Lanes::store(out + frame, interpolate<Lanes>(line, frame, frame - written));
  }

  /// One vector of frames, from `frame` on. `ahead` is how far `frame` lies past the line's head.
  template <class Lanes>
  [[nodiscard]] typename Lanes::Floats interpolate(const DelayLine& line, int frame, int ahead) const noexcept {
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
    return lagrange_at(1 - Lanes::load(&fraction_[frame]), points);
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

  /// A vector may start at any frame.
  alignas(64) std::array<int, max_frames + simd::max_lanes> whole_{};
  alignas(64) std::array<float, max_frames + simd::max_lanes> fraction_{};
};

}  // namespace echoform
