// What a plugin's Turtle says, as plain data.
#pragma once

#include <lilv/lilv.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace echoform::host {

struct PortInfo {
  enum class Type { audio, control, cv, atom, unknown };
  struct Label {
    std::string text;
    float value;
  };

  /// Whether it is designated as a part of the transport, such as the tempo, or as freewheeling.
  [[nodiscard]] bool is_set_by_host() const;

  uint32_t index = 0;
  Type type = Type::unknown;
  bool input = false;
  bool optional = false;
  bool side_chain = false;
  bool takes_position = false;
  bool hidden = false;
  bool toggle = false;
  /// A button, which goes back to its default after one block.
  bool trigger = false;
  bool integer = false;
  bool enumeration = false;
  bool logarithmic = false;
  std::string symbol, help, unit, designation;
  float minimum = 0;
  float maximum = 0;
  float initial = 0;
  std::vector<Label> labels;
  size_t buffer_bytes = 0;
};

/// A preset, or a property that takes a file.
struct NamedUri {
  std::string name, uri, help;
};

using State = std::shared_ptr<LilvState>;

struct PluginInfo {
  PluginInfo(LilvWorld* its_world, const LilvPlugin* its_plugin, double rate);

  [[nodiscard]] bool is_ours() const { return uri.starts_with("urn:echoform:"); }
  [[nodiscard]] std::optional<uint32_t> find_port(std::string_view symbol) const;
  [[nodiscard]] std::optional<uint32_t> enabled_port() const;
  /// Sorted by name. Reading them is slow for some plugins, so it waits until here.
  [[nodiscard]] std::vector<NamedUri> presets() const;
  /// A preset, or with the plugin's own URI its default state. Empty if there is none.
  [[nodiscard]] State load_state(const std::string& state_uri) const;

  LilvWorld* world;
  const LilvPlugin* plugin;
  std::string uri, title, help;
  std::vector<PortInfo> ports;
  std::vector<NamedUri> file_properties;
  std::vector<std::string> required_features;
  std::optional<uint32_t> latency_port;
};

}  // namespace echoform::host
