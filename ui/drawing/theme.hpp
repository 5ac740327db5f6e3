// The family look.
#pragma once

#include "plugins/ports/port.hpp"

namespace echoform::ui {

struct Colour {
  double red, green, blue, alpha = 1;

  [[nodiscard]] constexpr Colour faded(double share) const { return {red, green, blue, alpha * share}; }
};

namespace theme {

constexpr Colour rgb(unsigned code) {
  return {(code >> 16U) / 255.0, (code >> 8U & 0xFFU) / 255.0, (code & 0xFFU) / 255.0};
}

inline constexpr Colour backdrop = rgb(0x14171C);
inline constexpr Colour card = rgb(0x20252E);
inline constexpr Colour well = rgb(0x11141A);
inline constexpr Colour grid = rgb(0x272D38);
inline constexpr Colour raised = rgb(0x39414F);
inline constexpr Colour text = rgb(0xE9ECF2);
inline constexpr Colour muted = rgb(0xA0AABA);
inline constexpr Colour warning = rgb(0xFF8A7A);
/// For the right side, or whatever else stands beside the accent.
inline constexpr Colour second = rgb(0xF08BB4);

inline constexpr double corner = 6;
inline constexpr double small_type = 10;
inline constexpr double label_type = 11;
inline constexpr double body_type = 12;

/// Delays are amber, reverbs blue, sweeps violet and removers green.
constexpr Colour accent_of(const ports::Effect& effect) {
  if (effect.lv2_class == "DelayPlugin" || effect.lv2_class == "CombPlugin") return rgb(0xF5B04C);
  if (effect.lv2_class == "ReverbPlugin") return rgb(0x62B6FF);
  if (effect.lv2_class == "FlangerPlugin" || effect.lv2_class == "ChorusPlugin") return rgb(0xB69CFF);
  return rgb(0x4FD6A8);
}

}  // namespace theme
}  // namespace echoform::ui
