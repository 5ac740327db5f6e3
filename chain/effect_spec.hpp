#pragma once

#include <map>

#include "chain/lv2/library.hpp"
#include "chain/text/chain_text.hpp"

namespace echoform::host {

struct Format {
  double rate;
  int channels;
};

/// An effect of a chain with every name looked up and every value checked. All that fails throws UsageError.
struct EffectSpec {
  EffectSpec(Library& library, const EffectWords& words, Format format);

  void apply_preset(const std::string& preset_name);
  void apply(const std::string& key, const std::string& value, const std::filesystem::path& folder);
  /// A control port by symbol.
  [[nodiscard]] const PortInfo& control(const std::string& symbol, bool outputs_too) const;
  /// A line of a chain file. Paths below `folder` are written relative to it, so that the two can move together.
  [[nodiscard]] std::string to_line(const std::filesystem::path& folder) const;
  /// The property in which one of our plugins keeps what it has learnt.
  [[nodiscard]] std::string state_property() const;

  PluginInfo info;
  std::string name;
  /// By port index.
  std::vector<float> values;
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
