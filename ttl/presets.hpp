#pragma once

#include <string_view>
#include <utility>
#include <vector>

#include "plugins/ports/port.hpp"

namespace echoform::ttl {

struct Preset {
  std::string_view effect;
  std::string_view name;
  std::string_view help;
  /// Controls that are not named here take their defaults.
  std::vector<std::pair<std::string_view, float>> values;

  [[nodiscard]] float value_of(const ports::Control& control) const;
};

/// Throws if one names an unknown control or leaves its range.
std::vector<Preset> presets_of(const ports::Effect& effect);

}  // namespace echoform::ttl
