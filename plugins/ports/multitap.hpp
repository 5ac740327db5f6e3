#pragma once

#include "plugins/ports/port.hpp"

namespace echoform::ports {

/// The texts that carry a tap's number.
struct TapNames {
  std::string_view symbol, name, group;
};

constexpr Control tap_delay(TapNames tap, float initial) {
  return {.symbol = tap.symbol,
          .name = tap.name,
          .range = {0.005, initial, 5000},
          .unit = Unit::ms,
          .scale = Scale::logarithmic,
          .group = tap.group,
          .help = "Time from the line's input to this tap."};
}
constexpr Control tap_level(TapNames tap, float initial) {
  return {.symbol = tap.symbol,
          .name = tap.name,
          .range = {-1, initial, 1},
          .group = tap.group,
          .help = "Level of this tap."};
}
constexpr Control tap_feedback(TapNames tap) {
  return {.symbol = tap.symbol,
          .name = tap.name,
          .range = {-1, 0, 1},
          .group = tap.group,
          .help = "Share of this tap fed back. If the magnitudes sum to 1 or more, all are scaled to sum to 0.99."};
}
constexpr Control tap_pan(TapNames tap) {
  return {.symbol = tap.symbol,
          .name = tap.name,
          .range = {-1, 0, 1},
          .group = tap.group,
          .help = "Balance of this tap, from left to right.",
          .traits = stereo_only};
}

// A macro, since only the preprocessor can join string literals.
#define ECHOFORM_TAP(K, DELAY, LEVEL)                                                                             \
  tap_delay({"delay" #K, "Delay " #K, "Tap " #K}, DELAY), tap_level({"level" #K, "Level " #K, "Tap " #K}, LEVEL), \
      tap_feedback({"feedback" #K, "Feedback " #K, "Tap " #K}), tap_pan({"pan" #K, "Pan " #K, "Tap " #K})

inline constexpr size_t controls_per_tap = 4;
inline constexpr std::array multitap_controls{
    Control{.symbol = "direct", .name = "Direct", .range = {-1, 1, 1}, .group = "Mix", .help = "Level of the input."},
    ECHOFORM_TAP(1, 125, 0.3),
    ECHOFORM_TAP(2, 290, 0.18),
    ECHOFORM_TAP(3, 375, 0),
    ECHOFORM_TAP(4, 500, 0),
    ECHOFORM_TAP(5, 625, 0),
    ECHOFORM_TAP(6, 750, 0),
    ECHOFORM_TAP(7, 875, 0),
    ECHOFORM_TAP(8, 1000, 0),
};
#undef ECHOFORM_TAP

#define ECHOFORM_IDLE_TAP(K)                                                 \
  IdleRule{{"pan" #K}, {is_off("level" #K)}, "while this tap's level is 0"}, \
      (IdleRule{{"delay" #K}, {is_off("level" #K), is_off("feedback" #K)}, "while this tap's level is 0"})

inline constexpr std::array multitap_idle_rules{
    ECHOFORM_IDLE_TAP(1), ECHOFORM_IDLE_TAP(2), ECHOFORM_IDLE_TAP(3), ECHOFORM_IDLE_TAP(4),
    ECHOFORM_IDLE_TAP(5), ECHOFORM_IDLE_TAP(6), ECHOFORM_IDLE_TAP(7), ECHOFORM_IDLE_TAP(8),
};
#undef ECHOFORM_IDLE_TAP

inline constexpr Effect multitap{
    .name = "multitap",
    .title = "Multi-tap",
    .lv2_class = "DelayPlugin",
    .help = "Eight taps on one delay line, each with level and feedback.",
    .controls = multitap_controls,
    .idle_rules = multitap_idle_rules,
};

}  // namespace echoform::ports
