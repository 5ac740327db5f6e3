// A control's value as a place on a knob, and as text.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "plugins/ports/port.hpp"

namespace echoform::ui {

/// As the plugin takes it: in range, whole if it must be, and the default for NaN.
float legal(const ports::Control& control, double value);

/// From 0 at the minimum to 1 at the maximum.
double travel_of(const ports::Control& control, double value);
double value_at_travel(const ports::Control& control, double travel);
/// `steps` notches of a wheel or presses of a key further on.
double stepped(const ports::Control& control, double value, int steps, bool fine);

/// About three digits, in the handiest multiple of the unit: "1.25 s" for 1250 ms.
std::string quantity_text(double value, ports::Unit unit);
std::string value_text(const ports::Control& control, float value);
/// Reads "350", "0,35 s", "2k", "40%" or "off". Nothing if it is no value of this control's kind.
std::optional<double> typed_value(const ports::Control& control, std::string_view typed);

}  // namespace echoform::ui
