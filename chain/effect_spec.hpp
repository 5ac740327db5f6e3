#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "chain/lv2/library.hpp"
#include "chain/text/chain_text.hpp"
#include "chain/text/controller.hpp"

namespace echoform::host {

struct Format {
  double rate;
  int channels;
};

/// `gain.midi=7` binds a MIDI controller to `gain`. No port's symbol can hold a dot.
inline constexpr std::string_view midi_suffix = ".midi";

/// An effect of a chain with every name looked up and every value checked. All that fails throws UsageError.
struct EffectSpec {
  EffectSpec(Library& library, const EffectWords& words, Format format);

  void apply_preset(const std::string& preset_name);
  void apply(const std::string& key, const std::string& value, const std::filesystem::path& folder);
  void set_value(uint32_t port, float value);
  /// A control port by symbol.
  [[nodiscard]] const PortInfo& control(const std::string& symbol, bool outputs_too) const;
  /// A line of a chain file. Paths below `folder` are written relative to it, so that the two can move together.
  [[nodiscard]] std::string to_line(const std::filesystem::path& folder) const;
  /// The same settings, with the ranges that the plugin has at another sample rate.
  [[nodiscard]] EffectSpec at_rate(double rate) const;
  /// The property in which one of our plugins keeps what it has learnt.
  [[nodiscard]] std::string state_property() const;

  PluginInfo info;
  std::string name;
  /// By port index.
  std::vector<float> values;
  /// Ports that the host would set, such as the tempo, and that the user has given a value of their own.
  std::set<uint32_t> pinned;
  /// What moves a port in a live run.
  std::map<uint32_t, Controller> controllers;
  std::string preset;
  State preset_state;
  /// Absolute paths, by the short name of their property.
  std::map<std::string, std::string> files;
  std::string state_text;
  /// Bypass for a plugin that has no `enabled` port.
  bool bypassed = false;
};

/// "0 to 5000 ms", or "off, loudness, peak".
std::string range_text(const PortInfo& port);

}  // namespace echoform::host
