#include "ttl/turtle.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>

#include "ttl/labels.hpp"
#include "ttl/presets.hpp"

namespace echoform::ttl {
namespace {

using ports::Control;
using ports::Effect;
using ports::Port;
using Statements = std::vector<std::string>;

// Of two copies of a plugin with the same ports, hosts load the higher. LV2 reads an even number as a stable release.
constexpr int micro_version_of(int major, int minor, int patch) { return 2 * (10000 * major + 100 * minor + patch); }
constexpr int micro_version = micro_version_of(ECHOFORM_VERSION_PARTS);

constexpr std::string_view prefixes = R"(@prefix atom: <http://lv2plug.in/ns/ext/atom#> .
@prefix doap: <http://usefulinc.com/ns/doap#> .
@prefix foaf: <http://xmlns.com/foaf/0.1/> .
@prefix log: <http://lv2plug.in/ns/ext/log#> .
@prefix lv2: <http://lv2plug.in/ns/lv2core#> .
@prefix patch: <http://lv2plug.in/ns/ext/patch#> .
@prefix pg: <http://lv2plug.in/ns/ext/port-groups#> .
@prefix pprops: <http://lv2plug.in/ns/ext/port-props#> .
@prefix pset: <http://lv2plug.in/ns/ext/presets#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix rsz: <http://lv2plug.in/ns/ext/resize-port#> .
@prefix state: <http://lv2plug.in/ns/ext/state#> .
@prefix time: <http://lv2plug.in/ns/ext/time#> .
@prefix units: <http://lv2plug.in/ns/extensions/units#> .
@prefix urid: <http://lv2plug.in/ns/ext/urid#> .
@prefix work: <http://lv2plug.in/ns/ext/worker#> .
)";

std::string resource(std::string_view uri, const Statements& statements) {
  return fmt::format("\n<{}>\n  {} .\n", uri, fmt::join(statements, " ;\n  "));
}

/// With a decimal point, so that Turtle reads it as a decimal and not as an integer.
std::string number(float value) {
  const std::string text = fmt::format("{}", value);
  return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
}

std::string group_symbol(std::string_view name) {
  std::string symbol = "group_";
  for (const unsigned char c : name) symbol += std::isalnum(c) != 0 ? static_cast<char>(std::tolower(c)) : '_';
  return symbol;
}

/// The names of a plugin's groups of controls, in the order of their first ports.
std::vector<std::string_view> group_names(const Effect& effect, size_t channels) {
  std::vector<std::string_view> names;
  for (const Port& port : ports::layout(effect, channels)) {
    if (port.kind != Port::Kind::control) continue;
    const std::string_view name = control_at(effect, port.slot).group;
    if (std::find(names.begin(), names.end(), name) == names.end()) names.push_back(name);
  }
  return names;
}

/// Hosts such as jalv sort groups by URI, so the URI starts with the group's place in the table.
std::string group_uri(const Effect& effect, size_t channels, std::string_view name) {
  const auto names = group_names(effect, channels);
  const auto place = std::find(names.begin(), names.end(), name) - names.begin();
  return fmt::format("{}#{:02}_{}", plugin_uri(effect, channels), place + 1, group_symbol(name));
}

std::string preset_uri(const Effect& effect, size_t channels, const Preset& preset) {
  return fmt::format("{}#preset-{}", plugin_uri(effect, channels), preset.name);
}

Statements control_port(const Effect& effect, size_t channels, const Control& control) {
  const bool is_output = control.has(ports::output);
  Statements port{
      fmt::format("a lv2:{}Port, lv2:ControlPort", is_output ? "Output" : "Input"),
      "lv2:symbol " + literal(control.symbol),
      "lv2:name " + literal(control.name),
      "rdfs:comment " + literal(control.help),
      "lv2:minimum " + number(control.range.minimum),
      "lv2:maximum " + number(control.range.maximum),
      fmt::format("pg:group <{}>", group_uri(effect, channels, control.group)),
  };
  if (!is_output) port.push_back("lv2:default " + number(control.range.initial));
  if (control.unit != ports::Unit::none) port.push_back(fmt::format("units:unit {}", label_of(control.unit).turtle));
  if (!control.designation.empty()) port.push_back(fmt::format("lv2:designation {}", control.designation));
  // Older hosts know the latency port only by this property.
  if (control.designation == "lv2:latency") port.emplace_back("lv2:portProperty lv2:reportsLatency");
  if (control.has(ports::trigger)) port.emplace_back("lv2:portProperty pprops:trigger");
  if (control.has(ports::hidden)) port.emplace_back("lv2:portProperty pprops:notOnGUI");
  if (control.has(ports::optional)) port.emplace_back("lv2:portProperty lv2:connectionOptional");
  switch (control.scale) {
    case ports::Scale::logarithmic: port.emplace_back("lv2:portProperty pprops:logarithmic"); break;
    case ports::Scale::integer: port.emplace_back("lv2:portProperty lv2:integer"); break;
    case ports::Scale::toggle: port.emplace_back("lv2:portProperty lv2:integer, lv2:toggled"); break;
    case ports::Scale::choice: port.emplace_back("lv2:portProperty lv2:integer, lv2:enumeration"); break;
    case ports::Scale::linear: break;
  }
  const auto add_point = [&](std::string_view label, float value) {
    port.push_back(fmt::format("lv2:scalePoint [ rdfs:label {} ; rdf:value {} ]", literal(label), number(value)));
  };
  float value = 0;
  for (const auto label : choices_of(control)) add_point(label, value++);
  if (control.has(ports::off_at_minimum)) add_point("off", control.range.minimum);
  if (control.has(ports::off_at_maximum)) add_point("off", control.range.maximum);
  return port;
}

Statements audio_port(const Port& port, size_t channels, std::string_view plugin) {
  const bool is_input = port.kind == Port::Kind::audio_in;
  const std::string_view way = is_input ? "in" : "out";
  const std::string_view side = channels == 1 ? "center" : std::array{"left", "right"}[port.slot];
  std::string symbol(way);
  std::string name = is_input ? "In" : "Out";
  if (channels == 2) {
    symbol += fmt::format("_{}", side);
    name += fmt::format(" {}", side);
  }
  return {
      fmt::format("a lv2:{}Port, lv2:AudioPort", is_input ? "Input" : "Output"),
      "lv2:symbol " + literal(symbol),
      "lv2:name " + literal(name),
      "rdfs:comment " + literal(fmt::format("Audio {}put.", way)),
      fmt::format("pg:group <{}#audio_{}>", plugin, way),
      fmt::format("lv2:designation pg:{}", side),
  };
}

Statements reference_port(size_t channel, std::string_view plugin) {
  const std::string_view side = channel == 0 ? "left" : "right";
  return {
      "a lv2:InputPort, lv2:AudioPort",
      "lv2:symbol " + literal(fmt::format("reference_{}", side)),
      "lv2:name " + literal(fmt::format("Reference {}", side)),
      "rdfs:comment " + literal("What the loudspeakers are sent."),
      fmt::format("pg:group <{}#reference>", plugin),
      fmt::format("lv2:designation pg:{}", side),
      // Not lv2:connectionOptional, though NULL is taken: lv2proc gives such a port a wild address.
      "lv2:portProperty lv2:isSideChain",
  };
}

Statements atom_port(bool is_input) {
  return {
      fmt::format("a lv2:{}Port, atom:AtomPort", is_input ? "Input" : "Output"),
      "lv2:symbol " + literal(is_input ? "control" : "notify"),
      "lv2:name " + literal(is_input ? "Control" : "Notify"),
      "rdfs:comment " + literal(is_input ? "Takes the file to load." : "Tells which file is loaded."),
      "atom:bufferType atom:Sequence",
      "atom:supports patch:Message",
      "lv2:designation lv2:control",
      "rsz:minimumSize 8192",
  };
}

std::string groups(const Effect& effect, size_t channels) {
  const std::string plugin = plugin_uri(effect, channels);
  const std::string_view layout = channels == 1 ? "pg:MonoGroup" : "pg:StereoGroup";
  std::string text = resource(plugin + "#audio_in", {fmt::format("a {}, pg:InputGroup", layout),
                                                     R"(lv2:symbol "audio_in")", R"(lv2:name "Input")"});
  text += resource(plugin + "#audio_out", {fmt::format("a {}, pg:OutputGroup", layout), R"(lv2:symbol "audio_out")",
                                           R"(lv2:name "Output")", fmt::format("pg:source <{}#audio_in>", plugin)});
  if (effect.has_reference) {
    text += resource(plugin + "#reference",
                     {"a pg:StereoGroup, pg:InputGroup", R"(lv2:symbol "reference")", R"(lv2:name "Reference")",
                      fmt::format("pg:sideChainOf <{}#audio_in>", plugin)});
  }
  for (const auto name : group_names(effect, channels)) {
    const std::string symbol = group_symbol(name);
    text += resource(group_uri(effect, channels, name), {"a pg:Group", "lv2:symbol " + literal(symbol),
                                                         "lv2:name " + literal(name), "rdfs:label " + literal(name)});
  }
  return text;
}

std::string plugin_resource(const Effect& effect, size_t channels) {
  const std::string uri = plugin_uri(effect, channels);
  Statements plugin{
      fmt::format("a lv2:Plugin, lv2:{}", effect.lv2_class),
      // The effect's own name comes first, since a narrow mixer strip shows only a few letters.
      "doap:name " + literal(fmt::format("{}{} (Echoform)", effect.title, channels == 2 ? " Stereo" : "")),
      "rdfs:comment " + literal(effect.help),
      "doap:license <https://spdx.org/licenses/GPL-3.0-or-later>",
      "lv2:project <urn:echoform:project>",
      fmt::format("lv2:minorVersion {}", minor_version(effect)),
      fmt::format("lv2:microVersion {}", micro_version),
      "lv2:optionalFeature lv2:hardRTCapable",
      fmt::format("pg:mainInput <{}#audio_in>", uri),
      fmt::format("pg:mainOutput <{}#audio_out>", uri),
  };
  if (effect.saves_state) {
    plugin.insert(plugin.end(), {"lv2:optionalFeature urid:map", "lv2:extensionData state:interface"});
  }
  if (!effect.file_property.empty()) {
    plugin.insert(plugin.end(), {"lv2:optionalFeature work:schedule, log:log, state:mapPath, state:freePath",
                                 "lv2:extensionData work:interface",
                                 fmt::format("patch:writable <{}>", property_uri(effect, effect.file_property))});
  }
  int index = 0;
  for (const Port& port : ports::layout(effect, channels)) {
    Statements statements;
    switch (port.kind) {
      case Port::Kind::control: statements = control_port(effect, channels, control_at(effect, port.slot)); break;
      case Port::Kind::reference: statements = reference_port(port.slot, uri); break;
      case Port::Kind::atom_in:
      case Port::Kind::atom_out: statements = atom_port(port.kind == Port::Kind::atom_in); break;
      default: statements = audio_port(port, channels, uri);
    }
    plugin.push_back(
        fmt::format("lv2:port [\n    lv2:index {} ;\n    {}\n  ]", index++, fmt::join(statements, " ;\n    ")));
  }
  return resource(uri, plugin);
}

Statements preset_header(const Effect& effect, size_t channels, const Preset& preset) {
  return {"a pset:Preset", fmt::format("lv2:appliesTo <{}>", plugin_uri(effect, channels)),
          "rdfs:label " + literal(preset.name)};
}

}  // namespace

std::string literal(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') quoted += '\\';
    quoted += static_cast<unsigned char>(c) < ' ' ? fmt::format("\\u{:04X}", static_cast<int>(c)) : std::string(1, c);
  }
  return quoted + '"';
}

std::string manifest_turtle(const Effect& effect) {
  std::string text(prefixes);
  for (const size_t channels : {1, 2}) {
    text += resource(plugin_uri(effect, channels),
                     {"a lv2:Plugin", fmt::format("lv2:binary <{}.so>", effect.name), "rdfs:seeAlso <plugins.ttl>"});
    for (const auto& preset : presets_of(effect)) {
      Statements statements = preset_header(effect, channels, preset);
      statements.emplace_back("rdfs:seeAlso <presets.ttl>");
      text += resource(preset_uri(effect, channels, preset), statements);
    }
  }
  return text;
}

std::string plugins_turtle(const Effect& effect) {
  std::string text(prefixes);
  text += resource("urn:echoform:project",
                   {"a doap:Project", R"(doap:name "Echoform")", "doap:maintainer <urn:echoform:maintainers>"});
  text += resource("urn:echoform:maintainers", {"a foaf:Person", R"(foaf:name "Echoform")"});
  if (!effect.file_property.empty()) {
    text += resource(property_uri(effect, effect.file_property),
                     {"a lv2:Parameter", R"(rdfs:label "Impulse response")", "rdfs:range atom:Path"});
  }
  for (const size_t channels : {1, 2}) text += groups(effect, channels) + plugin_resource(effect, channels);
  return text;
}

std::string presets_turtle(const Effect& effect) {
  std::string text(prefixes);
  for (const size_t channels : {1, 2}) {
    for (const auto& preset : presets_of(effect)) {
      Statements statements = preset_header(effect, channels, preset);
      statements.push_back("rdfs:comment " + literal(preset.help));
      for (const Control& control : effect.controls) {
        if (control.has(ports::output)) continue;
        if (channels == 1 && control.has(ports::stereo_only)) continue;
        // A designated port, such as the tempo, belongs to the host.
        if (!control.designation.empty()) continue;
        statements.push_back(fmt::format("lv2:port [ lv2:symbol {} ; pset:value {} ]", literal(control.symbol),
                                         number(preset.value_of(control))));
      }
      text += resource(preset_uri(effect, channels, preset), statements);
    }
  }
  return text;
}

}  // namespace echoform::ttl
