// The vocabulary of port tables, and the order in which a plugin's ports are numbered.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace echoform::ports {

enum class Unit { none, ms, s, hz, db, bpm, degree, per_second };
enum class Scale { linear, logarithmic, integer, toggle, choice };
enum Trait : unsigned {
  stereo_only = 1U << 0U,
  output = 1U << 1U,
  hidden = 1U << 2U,
  /// At this end of its range the control is off. A level in dB is then silent.
  off_at_minimum = 1U << 3U,
  off_at_maximum = 1U << 6U,
  /// Added after the plugin's first release. A host may leave it unconnected, and it then acts as its default, which
  /// must keep the released sound. Such controls go at the end of their table.
  optional = 1U << 4U,
  /// A button: the host puts it back to its default after one block.
  trigger = 1U << 5U,
};

struct Range {
  float minimum;
  float initial;
  float maximum;
};

struct Control {
  std::string_view symbol;
  std::string_view name;
  Range range;
  Unit unit = Unit::none;
  Scale scale = Scale::linear;
  std::string_view group;
  std::string_view help;
  unsigned traits = 0;
  /// The labels of a choice, from value 0 up, with | between them.
  std::string_view choices = {};
  std::string_view designation = {};

  [[nodiscard]] constexpr bool has(Trait trait) const { return (traits & trait) != 0; }
};

/// Holds while a control has, or with `equal` false lacks, a value. A stereo control counts as 0 in a mono plugin.
struct Condition {
  std::string_view symbol = {};
  float value = 0;
  bool equal = true;
};
constexpr Condition is_not(std::string_view symbol, float value) { return {symbol, value, false}; }
constexpr Condition is_on(std::string_view symbol) { return is_not(symbol, 0); }
constexpr Condition is_off(std::string_view symbol) { return {symbol, 0, true}; }

/// These controls do nothing while all the conditions hold.
struct IdleRule {
  std::array<std::string_view, 4> symbols;
  std::array<Condition, 2> conditions;
  /// Follows "does nothing".
  std::string_view reason;
};

struct Effect {
  std::string_view name;
  std::string_view title;
  std::string_view lv2_class;
  std::string_view help;
  /// Released ports keep their indices, so new controls go at the end, with the trait `optional`.
  std::span<const Control> controls;
  bool saves_state = false;
  /// The name of a property that takes a file. It brings two atom ports and a worker.
  std::string_view file_property = {};
  /// Brings a stereo side chain, in the mono plugin too: the inputs `reference_left` and `reference_right`.
  bool has_reference = false;
  std::span<const IdleRule> idle_rules = {};
};

/// What every plugin has, ahead of its own controls.
inline constexpr std::array shared_controls{
    Control{.symbol = "enabled",
            .name = "Enabled",
            .range = {0, 1, 1},
            .scale = Scale::toggle,
            .group = "Output",
            .help = "Off passes the input through.",
            .designation = "lv2:enabled"},
    Control{.symbol = "gain",
            .name = "Gain",
            .range = {-60, 0, 24},
            .unit = Unit::db,
            .group = "Output",
            .help = "Output level."},
    Control{.symbol = "longest_gap",
            .name = "Longest gap",
            .range = {0, 0, 30},
            .unit = Unit::s,
            .group = "Output",
            .help = "After this much silence in and out, the tail is over.",
            .traits = output | hidden},
};

inline constexpr float level_off_db = -60;

constexpr Control dry_level(float initial) {
  return {.symbol = "dry",
          .name = "Dry",
          .range = {level_off_db, initial, 12},
          .unit = Unit::db,
          .group = "Mix",
          .help = "Level of the input; the minimum is off.",
          .traits = off_at_minimum};
}
constexpr Control wet_level(float initial) {
  return {.symbol = "wet",
          .name = "Wet",
          .range = {level_off_db, initial, 12},
          .unit = Unit::db,
          .group = "Mix",
          .help = "Level of the effect; the minimum is off.",
          .traits = off_at_minimum};
}

/// The shared controls and then the effect's own, by one running number.
constexpr const Control& control_at(const Effect& effect, size_t slot) {
  return slot < shared_controls.size() ? shared_controls[slot] : effect.controls[slot - shared_controls.size()];
}
constexpr size_t control_count(const Effect& effect) { return shared_controls.size() + effect.controls.size(); }

/// The rule by which a control does nothing at the values that `value_of(symbol)` gives. Null if it does something.
template <class ValueOf>
const IdleRule* idle_rule_of(const Effect& effect, std::string_view symbol, ValueOf value_of) {
  const auto holds = [&](const Condition& it) {
    return it.symbol.empty() || (value_of(it.symbol) == it.value) == it.equal;
  };
  for (const IdleRule& rule : effect.idle_rules) {
    if (std::ranges::count(rule.symbols, symbol) > 0 && std::ranges::all_of(rule.conditions, holds)) return &rule;
  }
  return nullptr;
}

/// LV2 asks for a higher minor version with each new port, and reads an even one as a stable release.
constexpr int minor_version(const Effect& effect) {
  int version = 2;
  for (const Control& control : effect.controls) {
    if (control.has(optional)) version += 2;
  }
  return version;
}

struct Port {
  enum class Kind { audio_in, audio_out, reference, atom_in, atom_out, control } kind;
  /// The channel of an audio port, or the slot of a control.
  size_t slot;
};

/// A plugin's ports in the order of their indices.
inline std::vector<Port> layout(const Effect& effect, size_t channels) {
  std::vector<Port> list;
  for (size_t channel = 0; channel < channels; ++channel) list.push_back({Port::Kind::audio_in, channel});
  if (effect.has_reference) {
    for (const size_t channel : {0, 1}) list.push_back({Port::Kind::reference, channel});
  }
  for (size_t channel = 0; channel < channels; ++channel) list.push_back({Port::Kind::audio_out, channel});
  if (!effect.file_property.empty()) {
    for (const auto kind : {Port::Kind::atom_in, Port::Kind::atom_out}) list.push_back({kind, 0});
  }
  for (size_t slot = 0; slot < control_count(effect); ++slot) {
    if (channels == 2 || !control_at(effect, slot).has(stereo_only)) list.push_back({Port::Kind::control, slot});
  }
  return list;
}

inline std::string plugin_uri(const Effect& effect, size_t channels) {
  return "urn:echoform:" + std::string(effect.name) + (channels == 2 ? "-stereo" : "");
}

inline std::string property_uri(const Effect& effect, std::string_view property) {
  return plugin_uri(effect, 1) + "#" + std::string(property);
}

}  // namespace echoform::ports
