#include "chain/lv2/plugin_info.hpp"

#include <lv2/atom/atom.h>
#include <lv2/patch/patch.h>
#include <lv2/port-groups/port-groups.h>
#include <lv2/port-props/port-props.h>
#include <lv2/presets/presets.h>
#include <lv2/resize-port/resize-port.h>
#include <lv2/time/time.h>
#include <lv2/units/units.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "chain/lv2/urid_map.hpp"

namespace echoform::host {
namespace {

using Node = std::unique_ptr<LilvNode, decltype(&lilv_node_free)>;

Node uri_node(LilvWorld* world, const char* uri) { return {lilv_new_uri(world, uri), lilv_node_free}; }

/// Takes ownership of `node`.
std::string text_of(LilvNode* node) {
  const Node owned(node, lilv_node_free);
  return node != nullptr ? lilv_node_as_string(node) : "";
}

/// Takes ownership of `nodes`.
std::vector<std::string> texts_of(LilvNodes* nodes) {
  std::vector<std::string> texts;
  if (nodes == nullptr) return texts;
  LILV_FOREACH(nodes, i, nodes) texts.emplace_back(lilv_node_as_string(lilv_nodes_get(nodes, i)));
  lilv_nodes_free(nodes);
  return texts;
}

std::string value_of(LilvWorld* world, const std::string& subject, const char* predicate) {
  return text_of(
      lilv_world_get(world, uri_node(world, subject.c_str()).get(), uri_node(world, predicate).get(), nullptr));
}

/// Our own bundles are read without the LV2 specification, so the standard units are spelt here.
std::string unit_symbol(LilvWorld* world, const Node& unit) {
  if (!unit) return "";
  static const std::map<std::string, std::string> standard{
      {LV2_UNITS__ms, "ms"},   {LV2_UNITS__s, "s"},        {LV2_UNITS__hz, "Hz"},
      {LV2_UNITS__khz, "kHz"}, {LV2_UNITS__db, "dB"},      {LV2_UNITS__pc, "%"},
      {LV2_UNITS__bpm, "BPM"}, {LV2_UNITS__degree, "deg"}, {LV2_UNITS__coef, ""},
  };
  if (const auto known = standard.find(lilv_node_as_string(unit.get())); known != standard.end()) return known->second;
  if (lilv_node_is_literal(unit.get())) return "";
  return text_of(lilv_world_get(world, unit.get(), uri_node(world, LV2_UNITS__symbol).get(), nullptr));
}

std::vector<PortInfo::Label> labels_of(LilvScalePoints* points) {
  std::vector<PortInfo::Label> labels;
  if (points == nullptr) return labels;
  LILV_FOREACH(scale_points, i, points) {
    const LilvScalePoint* point = lilv_scale_points_get(points, i);
    labels.push_back({lilv_node_as_string(lilv_scale_point_get_label(point)),
                      lilv_node_as_float(lilv_scale_point_get_value(point))});
  }
  lilv_scale_points_free(points);
  std::sort(labels.begin(), labels.end(), [](const auto& a, const auto& b) { return a.value < b.value; });
  return labels;
}

PortInfo read_port(LilvWorld* world, const LilvPlugin* plugin, uint32_t index, double rate) {
  const LilvPort* port = lilv_plugin_get_port_by_index(plugin, index);
  const auto is = [&](const char* type) { return lilv_port_is_a(plugin, port, uri_node(world, type).get()); };
  const auto has = [&](const char* property) {
    return lilv_port_has_property(plugin, port, uri_node(world, property).get());
  };
  const auto get = [&](const char* predicate) { return lilv_port_get(plugin, port, uri_node(world, predicate).get()); };
  const auto number = [&](const char* predicate, float otherwise) {
    const Node node(get(predicate), lilv_node_free);
    const float value = node ? lilv_node_as_float(node.get()) : NAN;
    return std::isnan(value) ? otherwise : value;
  };

  PortInfo info{.index = index};
  if (is(LV2_CORE__AudioPort)) info.type = PortInfo::Type::audio;
  if (is(LV2_CORE__ControlPort)) info.type = PortInfo::Type::control;
  if (is(LV2_CORE__CVPort)) info.type = PortInfo::Type::cv;
  if (is(LV2_ATOM__AtomPort)) info.type = PortInfo::Type::atom;
  info.input = is(LV2_CORE__InputPort);
  info.optional = has(LV2_CORE__connectionOptional);
  const Node group(get(LV2_PORT_GROUPS__group), lilv_node_free);
  const bool in_side_chain_group =
      group && lilv_world_ask(world, group.get(), uri_node(world, LV2_PORT_GROUPS__sideChainOf).get(), nullptr);
  info.side_chain = has(LV2_CORE_PREFIX "isSideChain") || in_side_chain_group;
  info.takes_position = lilv_port_supports_event(plugin, port, uri_node(world, LV2_TIME__Position).get());
  info.hidden = has(LV2_PORT_PROPS__notOnGUI);
  info.toggle = has(LV2_CORE__toggled);
  info.trigger = has(LV2_PORT_PROPS__trigger);
  info.integer = has(LV2_CORE__integer);
  info.enumeration = has(LV2_CORE__enumeration);
  info.logarithmic = has(LV2_PORT_PROPS__logarithmic);
  info.symbol = lilv_node_as_string(lilv_port_get_symbol(plugin, port));
  info.help = text_of(get(LILV_NS_RDFS "comment"));
  if (info.help.empty()) info.help = text_of(lilv_port_get_name(plugin, port));
  info.unit = unit_symbol(world, Node(get(LV2_UNITS__unit), lilv_node_free));
  info.designation = text_of(get(LV2_CORE__designation));
  const auto scale = static_cast<float>(has(LV2_CORE__sampleRate) ? rate : 1);
  info.minimum = scale * number(LV2_CORE__minimum, info.toggle ? 0 : -INFINITY);
  info.maximum = scale * number(LV2_CORE__maximum, info.toggle ? 1 : INFINITY);
  info.initial = number(LV2_CORE__default, 0);
  // Plugins disagree on whether lv2:sampleRate scales the default too.
  if (info.initial * scale <= info.maximum) info.initial *= scale;
  info.initial = std::max(info.minimum, std::min(info.initial, info.maximum));
  info.labels = labels_of(lilv_port_get_scale_points(plugin, port));
  info.buffer_bytes = static_cast<size_t>(number(LV2_RESIZE_PORT__minimumSize, 0));
  return info;
}

}  // namespace

bool PortInfo::is_set_by_host() const {
  return input && (designation.starts_with(LV2_TIME_PREFIX) || designation == LV2_CORE__freeWheeling);
}

PluginInfo::PluginInfo(LilvWorld* its_world, const LilvPlugin* its_plugin, double rate)
    : world(its_world),
      plugin(its_plugin),
      uri(lilv_node_as_uri(lilv_plugin_get_uri(plugin))),
      title(text_of(lilv_plugin_get_name(plugin))),
      help(value_of(world, uri, LILV_NS_RDFS "comment")),
      required_features(texts_of(lilv_plugin_get_required_features(plugin))) {
  for (uint32_t index = 0; index < lilv_plugin_get_num_ports(plugin); ++index)
    ports.push_back(read_port(world, plugin, index, rate));
  if (lilv_plugin_has_latency(plugin) && lilv_plugin_get_latency_port_index(plugin) < ports.size()) {
    latency_port = lilv_plugin_get_latency_port_index(plugin);
  }
  for (const auto& property : texts_of(lilv_plugin_get_value(plugin, uri_node(world, LV2_PATCH__writable).get()))) {
    if (value_of(world, property, LILV_NS_RDFS "range") != LV2_ATOM__Path) continue;
    file_properties.push_back(
        {property.substr(property.find_last_of("#/:") + 1), property, value_of(world, property, LILV_NS_RDFS "label")});
  }
}

std::optional<uint32_t> PluginInfo::find_port(std::string_view symbol) const {
  for (const auto& port : ports) {
    if (port.symbol == symbol) return port.index;
  }
  return std::nullopt;
}

std::optional<uint32_t> PluginInfo::enabled_port() const {
  for (const auto& port : ports) {
    if (port.input && port.designation == LV2_CORE__enabled) return port.index;
  }
  return std::nullopt;
}

std::vector<NamedUri> PluginInfo::presets() const {
  std::vector<NamedUri> list;
  for (const auto& preset : texts_of(lilv_plugin_get_related(plugin, uri_node(world, LV2_PRESETS__Preset).get()))) {
    lilv_world_load_resource(world, uri_node(world, preset.c_str()).get());
    const std::string label = value_of(world, preset, LILV_NS_RDFS "label");
    list.push_back({label.empty() ? preset : label, preset, value_of(world, preset, LILV_NS_RDFS "comment")});
  }
  std::sort(list.begin(), list.end(), [](const auto& a, const auto& b) { return a.name < b.name; });
  return list;
}

State PluginInfo::load_state(const std::string& state_uri) const {
  LilvState* state = lilv_state_new_from_world(world, urid_map(), uri_node(world, state_uri.c_str()).get());
  return state != nullptr ? State(state, lilv_state_free) : nullptr;
}

}  // namespace echoform::host
