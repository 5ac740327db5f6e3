#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "common/blocks/crossfade.hpp"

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
    if (channels_ == 1) {
      low_cut_.process<1>(block);
      high_cut_.process<1>(block);
    } else {
      low_cut_.process<2>(block);
      high_cut_.process<2>(block);
    }
  }

 private:
  enum class Keeps { lows, highs };

  template <Keeps keeps>
  struct Cut {
    explicit Cut(double rate) : corner(rate), amount(rate) {}

    void set(float hz, double rate, Change change) noexcept {
      const bool was_off = amount.rests_at(0);
      if (was_off) states = {};
      if (hz > 0) corner.set(static_cast<float>(prewarped(hz, rate)), was_off ? Change::jump : change);
      amount.set(hz > 0 ? 1 : 0, change);
    }

    template <int channels>
    void process(const Block& block) noexcept {
      constexpr float damping = std::numbers::sqrt2_v<float>;
      const int frames = frames_until_off(amount, block.frames);
      auto now = states;
      const auto step = [&](int i, float g, float share) {
        const float band_gain = 1 / (1 + g * (g + damping));
        const float input_gain = g * band_gain;
        for (int k = 0; k < channels; ++k) {
          const float in = block.out[k][i];
          const float band = band_gain * now[k].band + input_gain * (in - now[k].low);
          const float low = now[k].low + g * band;
          const float high = in - damping * band - low;
          now[k] = {.band = 2 * band - now[k].band, .low = now[k].low + 2 * g * band};
          block.out[k][i] = in + share * ((keeps == Keeps::lows ? low : high) - in);
        }
      };
      if (corner.moving() || amount.moving()) {
        for (int i = 0; i < frames; ++i) step(i, corner.at(i), amount.at(i));
      } else {
        const float g = corner.target();
        for (int i = 0; i < frames; ++i) step(i, g, 1);
      }
      states = now;
      advance_all(block.frames, corner, amount);
    }

    struct Integrators {
      float band, low;
    };
    Ramp corner, amount;
    std::array<Integrators, max_channels> states{};
  };

  double rate_;
  int channels_;
  Cut<Keeps::highs> low_cut_;
  Cut<Keeps::lows> high_cut_;
};

}  // namespace echoform
