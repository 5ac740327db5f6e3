#include "ttl/reference.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "plugins/ports/catalog.hpp"
#include "ttl/labels.hpp"
#include "ttl/presets.hpp"

namespace echoform::ttl {
namespace {

std::string range_text(const ports::Control& control) {
  if (control.scale == ports::Scale::toggle) return "0 off, 1 on";
  std::vector<std::string> choices;
  for (const auto label : choices_of(control)) choices.push_back(fmt::format("{} {}", choices.size(), label));
  if (!choices.empty()) return fmt::format("{}", fmt::join(choices, ", "));
  const std::string_view unit = label_of(control.unit).text;
  return fmt::format("{} to {}{}{}", control.range.minimum, control.range.maximum, unit.empty() ? "" : " ", unit);
}

std::string control_table(std::span<const ports::Control> controls) {
  std::string text = "| symbol | range | default | meaning |\n|---|---|---|---|\n";
  for (const auto& control : controls) {
    text += fmt::format("| `{}` | {} | {} | {}{} |\n", control.symbol, range_text(control),
                        control.has(ports::output) ? "output" : fmt::format("{}", control.range.initial), control.help,
                        control.has(ports::stereo_only) ? " Stereo only." : "");
  }
  return text;
}

}  // namespace

std::string reference_markdown() {
  std::string text =
      "# Controls and presets\n\n"
      "Generated from the port tables: `build/ttl/echoform-ttl reference > docs/controls.md`.\n"
      "Each effect is two plugins, `urn:echoform:NAME` and `urn:echoform:NAME-stereo`.\n\n"
      "## Every effect\n\n" +
      control_table(ports::shared_controls);
  for (const ports::Effect* effect : ports::catalog) {
    text += fmt::format("\n## {}\n\n{}\n\n{}", effect->name, effect->help, control_table(effect->controls));
    if (!effect->file_property.empty())
      text += fmt::format("\nIn a chain, `{}=FILE` names the file.\n", effect->file_property);
    const auto presets = presets_of(*effect);
    if (!presets.empty()) text += "\n| preset | sound |\n|---|---|\n";
    for (const auto& preset : presets) text += fmt::format("| `{}` | {} |\n", preset.name, preset.help);
  }
  return text;
}

}  // namespace echoform::ttl
