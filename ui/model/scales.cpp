#include "ui/model/scales.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "plugins/ports/choices.hpp"
#include "plugins/ports/typed_number.hpp"

namespace echoform::ui {
namespace {

using ports::Scale;
using ports::Unit;

constexpr double travel_per_step = 0.01;
constexpr double travel_per_fine_step = 0.001;

bool is_whole(const ports::Control& control) {
  return control.scale != Scale::linear && control.scale != Scale::logarithmic;
}

/// The end of the range at which a control does nothing.
std::optional<float> off_value(const ports::Control& control) {
  if (control.has(ports::off_at_minimum)) return control.range.minimum;
  if (control.has(ports::off_at_maximum)) return control.range.maximum;
  return std::nullopt;
}

std::string three_digits(double value) {
  const double size = std::abs(value);
  return fmt::format("{:.{}f}", value, size >= 99.95 ? 0 : (size >= 9.995 ? 1 : 2));
}

}  // namespace

float legal(const ports::Control& control, double value) {
  if (std::isnan(value)) return control.range.initial;
  if (control.scale == Scale::toggle) return value > 0 ? 1 : 0;
  const double bounded = std::clamp<double>(value, control.range.minimum, control.range.maximum);
  return static_cast<float>(is_whole(control) ? std::round(bounded) : bounded);
}

double travel_of(const ports::Control& control, double value) {
  const double low = control.range.minimum;
  const double high = control.range.maximum;
  if (control.scale == Scale::logarithmic) return std::log(value / low) / std::log(high / low);
  return (value - low) / (high - low);
}

double value_at_travel(const ports::Control& control, double travel) {
  const double low = control.range.minimum;
  const double high = control.range.maximum;
  if (control.scale == Scale::logarithmic) return low * std::pow(high / low, travel);
  return low + travel * (high - low);
}

double stepped(const ports::Control& control, double value, int steps, bool fine) {
  if (is_whole(control)) return value + steps;
  return value_at_travel(control, travel_of(control, value) + steps * (fine ? travel_per_fine_step : travel_per_step));
}

std::string quantity_text(double value, Unit unit) {
  const bool thousands = value >= 999.5;
  switch (unit) {
    case Unit::ms:
      if (value > 0 && value < 0.1) return fmt::format("{:.3f} ms", value);
      return thousands ? three_digits(value / 1000) + " s" : three_digits(value) + " ms";
    case Unit::hz: return thousands ? three_digits(value / 1000) + " kHz" : three_digits(value) + " Hz";
    case Unit::s: return three_digits(value) + " s";
    case Unit::db: return fmt::format("{:.1f} dB", std::abs(value) < 0.05 ? 0 : value);
    case Unit::bpm: return fmt::format("{:.4g} BPM", value);
    case Unit::degree: return fmt::format("{:.0f}°", value);
    case Unit::per_second: return fmt::format("{:.0f}/s", value);
    case Unit::none: break;
  }
  // A feedback of 0.999 must not read as 1.
  if (std::abs(value) > 0.9905 && std::abs(value) < 0.9995) return fmt::format("{:.3f}", value);
  return three_digits(std::abs(value) < 0.005 ? 0 : value);
}

std::string value_text(const ports::Control& control, float value) {
  if (control.scale == Scale::choice) return std::string(choices_of(control).at(static_cast<size_t>(value)));
  if (control.scale == Scale::toggle) return value > 0 ? "on" : "off";
  if (control.scale == Scale::integer) return fmt::format("{:.0f}", value);
  if (value == off_value(control)) return "off";
  if (control.has(ports::output) && value == 0 && control.unit != Unit::db) return "–";
  return quantity_text(value, control.unit);
}

std::optional<double> typed_value(const ports::Control& control, std::string_view typed) {
  if (ports::plainly(typed) == "off") return off_value(control);
  const ports::TypedNumber number = ports::read_number(typed, ports::symbol_of(control.unit));
  return number.fault == ports::TypedNumber::Fault::none ? std::optional(number.value) : std::nullopt;
}

}  // namespace echoform::ui
