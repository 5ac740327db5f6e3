// What the effects that are made of delays do to a click, and to each frequency.
#pragma once

#include <vector>

#include "common/effects/comb.hpp"
#include "common/effects/echo.hpp"
#include "common/effects/multidelay.hpp"
#include "common/effects/multitap.hpp"

namespace echoform::ui {

/// H = direct + sum(forward) / (1 - sum(feedback)), for one side.
struct DelayNetwork {
  struct Path {
    double ms;
    double gain;
    /// How often it passes the cuts.
    int cuts = 0;
    bool operator==(const Path&) const = default;
  };
  struct Extremes {
    double least, most;
  };

  /// The delayed copies of a click, in time order. With cuts, at their level in the middle of what those let through.
  [[nodiscard]] std::vector<Path> repeats(double until_ms) const;
  [[nodiscard]] double gain_at(double hz) const;
  [[nodiscard]] Extremes gains_between(double low_hz, double high_hz) const;
  bool operator==(const DelayNetwork&) const = default;

  double rate;
  double direct;
  std::vector<Path> forward, feedback;
  /// Of one pole each; 0 is off.
  double low_cut_hz = 0, high_cut_hz = 0;
};

DelayNetwork network_of(const Comb::Settings& settings, double rate);
DelayNetwork network_of(const MultiDelay::Settings& settings, double rate);
DelayNetwork network_of(const MultiTap::Settings& settings, double rate, int side);
/// For a sound in the middle. `settings.times` are taken as they are, in ms.
DelayNetwork network_of(const EchoDelay::Settings& settings, double rate, int side);

}  // namespace echoform::ui
