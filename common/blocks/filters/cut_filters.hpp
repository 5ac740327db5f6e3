#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "common/blocks/mixing/crossfade.hpp"
#include "common/blocks/vector/fused.hpp"
#include "common/blocks/vector/simd.hpp"

namespace echoform {

/// tan(pi f / rate): where a frequency lies on the analogue axis of the bilinear transform.
inline double prewarped(double hz, double rate) noexcept {
  constexpr double highest_share_of_rate = 0.49;
  return std::tan(std::numbers::pi * std::min(hz / rate, highest_share_of_rate));
}

/// A low cut and a high cut of 12 dB an octave (Butterworth). They are trapezoidal state-variable filters, whose
/// corners can move while they sound (Zavalishin, "The Art of VA Filter Design").
class CutFilters {
 public:
  /// 0 turns either off.
  struct Settings {
    float low_cut_hz;
    float high_cut_hz;
  };

  CutFilters(double rate, int channels) : rate_(rate), channels_(channels), low_cut_(rate), high_cut_(rate) {}

  void reset() noexcept {
    low_cut_.states = {};
    high_cut_.states = {};
  }

  void configure(const Settings& settings, Change change) noexcept {
    low_cut_.set(settings.low_cut_hz, rate_, change);
    high_cut_.set(settings.high_cut_hz, rate_, change);
  }

  /// Changes `block.out` in place.
  void process(const Block& block) noexcept {
    if (low_cut_.amount.rests_at(0) && high_cut_.amount.rests_at(0)) {
      advance_all(block.frames, low_cut_.corner, high_cut_.corner);
      return;
    }
    simd::dispatch([&]<class Lanes>(Lanes) {
      filter<simd::Lanes<std::min(Lanes::count, most_lanes)>>(block.out[0], block.out[channels_ - 1], block.frames);
    });
  }

 private:
  enum class Keeps { lows, highs };
  /// Left and right are the first two lanes. Vectors of this many are the narrowest that simd::multiply_add fuses.
  static constexpr int most_lanes = 8;
  struct Integrators {
    std::array<float, most_lanes> band, low;
  };

  template <class Lanes>
  void filter(float* left, float* right, int frames) noexcept {
    if (!low_cut_.is_steady() || !high_cut_.is_steady()) {
      low_cut_.process<Lanes>(left, right, frames);
      high_cut_.process<Lanes>(left, right, frames);
      return;
    }
    // Each filter waits for its own last frame, so two in one loop take no longer than one.
    Running<Lanes, Keeps::highs> low_cut(low_cut_.states);
    Running<Lanes, Keeps::lows> high_cut(high_cut_.states);
    const float low_corner = low_cut_.corner.target();
    const float high_corner = high_cut_.corner.target();
    each_frame<Lanes>(left, right, frames, [&](int /*i*/, auto in) {
      return high_cut.step(low_cut.step(in, low_corner, 1), high_corner, 1);
    });
    low_cut.save(low_cut_.states);
    high_cut.save(high_cut_.states);
  }

  /// In mono, both sides are the same samples.
  template <class Lanes, class Filter>
  static void each_frame(float* left, float* right, int frames, Filter filter) noexcept {
    for (int i = 0; i < frames; ++i) {
      const auto out = filter(i, typename Lanes::Floats{left[i], right[i]});
      left[i] = out[0];
      right[i] = out[1];
    }
  }

  /// A filter's memory, in registers.
  template <class Lanes, Keeps keeps>
  struct Running {
    using Sides = typename Lanes::Floats;

    explicit Running(const Integrators& states) noexcept
        : band_state(Lanes::load(states.band.data())), low_state(Lanes::load(states.low.data())) {}
    void save(Integrators& states) const noexcept {
      Lanes::store(states.band.data(), band_state);
      Lanes::store(states.low.data(), low_state);
    }

    Sides step(Sides in, float g, float share) noexcept {
      constexpr float damping = std::numbers::sqrt2_v<float>;
      const float band_gain = 1 / (1 + g * (g + damping));
      const float input_gain = g * band_gain;
      const Sides drive = in - low_state;
      const Sides band = simd::multiply_add(drive, input_gain, band_gain * band_state);
      const Sides low = simd::multiply_add(band, g, low_state);
      // Each state becomes twice its output less itself. Multiplied out, that need not wait for the outputs.
      simd::add_product(low_state, band_state, 2 * input_gain);
      simd::add_product(low_state, drive, 2 * g * input_gain);
      band_state = simd::multiply_add(drive, 2 * input_gain, (2 * band_gain - 1) * band_state);
      const Sides removed = keeps == Keeps::lows ? in - low : simd::multiply_add(band, damping, low);
      return in - share * removed;
    }

    Sides band_state, low_state;
  };

  template <Keeps keeps>
  struct Cut {
    explicit Cut(double rate) : corner(rate), amount(rate) {}

    void set(float hz, double rate, Change change) noexcept {
      const bool was_off = amount.rests_at(0);
      if (was_off) states = {};
      if (hz > 0) corner.set(static_cast<float>(prewarped(hz, rate)), was_off ? Change::jump : change);
      amount.set(hz > 0 ? 1 : 0, change);
    }

    [[nodiscard]] bool is_steady() const noexcept { return !corner.moving() && amount.rests_at(1); }

    template <class Lanes>
    void process(float* left, float* right, int frames) noexcept {
      Running<Lanes, keeps> filter(states);
      const int heard = frames_until_off(amount, frames);
      if (is_steady()) {
        each_frame<Lanes>(left, right, heard,
                          [&, g = corner.target()](int /*i*/, auto in) { return filter.step(in, g, 1); });
      } else {
        each_frame<Lanes>(left, right, heard,
                          [&](int i, auto in) { return filter.step(in, corner.at(i), amount.at(i)); });
      }
      filter.save(states);
      advance_all(frames, corner, amount);
    }

    Ramp corner, amount;
    Integrators states{};
  };

  double rate_;
  int channels_;
  Cut<Keeps::highs> low_cut_;
  Cut<Keeps::lows> high_cut_;
};

}  // namespace echoform
