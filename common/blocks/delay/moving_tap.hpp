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

  void set(int frame, float delay) noexcept {
    whole_[frame] = static_cast<int>(delay);
    fraction_[frame] = delay - static_cast<float>(whole_[frame]);
  }
  /// For a delay that is too long for a float to hold its fraction.
  void set(int frame, int base, float offset) noexcept {
    const auto towards_zero = static_cast<int>(offset);
    const int whole = offset < 0 ? towards_zero - 1 : towards_zero;
    whole_[frame] = base + whole;
    fraction_[frame] = offset - static_cast<float>(whole);
  }

  /// How many frames from `first` on, up to `most`, need only samples that the line holds before `first`.
  [[nodiscard]] int readable(int first, int most) const noexcept {
    int count = std::min(most, whole_[first] + 1 - least_delay);
    while (whole_[first + count - 1] + 1 - least_delay < count) --count;
    return count;
  }

  /// Calls `take(frame, vector)` for each vector of frames from `first` up to `end`, which it may pass. None of those
  /// frames may need a sample that is yet to be written. The line holds the input of the frames before `written`.
  template <class Lanes, class Take>
  void each_vector(const DelayLine& line, int first, int end, int written, Take take) const noexcept {
    for (int frame = first; frame < end;) {
      const int whole = whole_[frame];
      const float* oldest = line.past(whole + least_delay + written - frame);
      while (frame < end && stays_on<Lanes>(whole, frame)) {
        take(frame, interpolate<Lanes>(frame, [=](int k) { return Lanes::load(oldest + k); }));
        frame += Lanes::count;
        oldest += Lanes::count;
      }
      if (frame >= end) return;
      take(frame, interpolate_unevenly<Lanes>(oldest + (whole - whole_[frame]), frame));
      frame += Lanes::count;
    }
  }

  /// The same from the block's start, into `out`, which is used up to the next whole vector.
  template <class Lanes>
  void read(const DelayLine& line, int frames, int written, float* out) const noexcept {
    each_vector<Lanes>(line, 0, frames, written, [=](int frame, auto vector) { Lanes::store(out + frame, vector); });
  }

 private:
  /// `point(k)` gives each lane's sample k, counted from its oldest.
  template <class Lanes, class Point>
  [[nodiscard]] typename Lanes::Floats interpolate(int frame, Point point) const noexcept {
    typename Lanes::Floats points[lagrange_points];
#pragma GCC unroll 6
    for (int k = 0; k < lagrange_points; ++k) points[k] = point(k);
    return lagrange_at(1 - Lanes::load(&fraction_[frame]), points);
  }

  /// Each lane's oldest sample lies within two vectors of the first lane's, so a shuffle fetches them.
  template <class Lanes>
  [[nodiscard]] typename Lanes::Floats interpolate_unevenly(const float* oldest, int frame) const noexcept {
    typename Lanes::Ints wholes;
    std::memcpy(&wholes, &whole_[frame], sizeof wholes);
    const auto places = whole_[frame] - wholes + Lanes::indices();
    return interpolate<Lanes>(frame, [&](int k) {
      return Lanes::pick(Lanes::load(oldest + k), Lanes::load(oldest + k + Lanes::count), places);
    });
  }

  /// Whether the delay has this whole part in a vector of frames, as it mostly does. It compares two at a time.
  template <class Lanes>
  [[nodiscard]] bool stays_on(int whole, int frame) const noexcept {
    if constexpr (Lanes::count == 1) return whole_[frame] == whole;
    const uint64_t twice = static_cast<uint64_t>(whole) * 0x100000001U;
    uint64_t differences = 0;
#pragma GCC unroll 8
    for (int k = 0; k + 1 < Lanes::count; k += 2) {
      uint64_t pair = 0;
      std::memcpy(&pair, whole_.data() + frame + k, sizeof pair);
      differences |= pair ^ twice;
    }
    return differences == 0;
  }

  /// A vector may start at any frame.
  alignas(64) std::array<int, max_frames + simd::max_lanes> whole_{};
  alignas(64) std::array<float, max_frames + simd::max_lanes> fraction_{};
};

}  // namespace echoform
