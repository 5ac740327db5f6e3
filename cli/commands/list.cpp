#include <fmt/format.h>

#include <utility>

#include "chain/effect_spec.hpp"
#include "cli/commands/commands.hpp"

namespace echoform::cli {
namespace {

constexpr double listing_rate = 48000;

void print_controls(const host::PluginInfo& stereo, const host::PluginInfo& mono, bool inputs) {
  bool first = true;
  for (const auto& port : stereo.ports) {
    if (port.type != host::PortInfo::Type::control || port.input != inputs || (port.hidden && !inputs)) continue;
    if (std::exchange(first, false)) fmt::print("\n{}:\n", inputs ? "Controls" : "Outputs");
    fmt::print("  {:15} {}{}{}\n  {:15} {}\n", port.symbol, host::range_text(port),
               inputs ? fmt::format("; default {}", port.initial) : "",
               mono.find_port(port.symbol) ? "" : "; stereo only", "", port.help);
  }
}

}  // namespace

void list(const std::string& effect) {
  host::Library library;
  if (effect.empty()) {
    for (const auto& name : library.effect_names())
      fmt::print("{:11} {}\n", name, library.find(name, 1, listing_rate).help);
    return;
  }
  const host::PluginInfo mono = library.find(effect, 1, listing_rate);
  const host::PluginInfo stereo = library.find(effect, 2, listing_rate);
  fmt::print("{} <{}>\n{}\n", mono.title, mono.uri, mono.help);
  print_controls(stereo, mono, true);
  for (const auto& property : mono.file_properties)
    fmt::print("  {:15} a file\n  {:15} {}\n", property.name, "", property.help);
  print_controls(stereo, mono, false);
  const auto presets = mono.presets();
  if (!presets.empty()) fmt::print("\nPresets (preset=NAME):\n");
  for (const auto& preset : presets) fmt::print("  {:15} {}\n", preset.name, preset.help);
}

}  // namespace echoform::cli
