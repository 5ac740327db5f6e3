#include "ttl/windows.hpp"

#include <fmt/format.h>

#include "plugins/ports/catalog.hpp"

namespace echoform::ttl {
namespace {

constexpr std::string_view window_prefixes = R"(@prefix atom: <http://lv2plug.in/ns/ext/atom#> .
@prefix lv2: <http://lv2plug.in/ns/lv2core#> .
@prefix opts: <http://lv2plug.in/ns/ext/options#> .
@prefix param: <http://lv2plug.in/ns/ext/parameters#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix ui: <http://lv2plug.in/ns/extensions/ui#> .
@prefix urid: <http://lv2plug.in/ns/ext/urid#> .

)";

constexpr std::string_view window_resource = R"(<urn:echoform:window>
  a ui:X11UI ;
  lv2:binary <windows.so> ;
  lv2:requiredFeature ui:idleInterface ;
  lv2:optionalFeature ui:parent, ui:resize, ui:touch, ui:requestValue, urid:map, opts:options ;
  lv2:extensionData ui:idleInterface, ui:showInterface, ui:resize ;
  opts:supportedOption ui:scaleFactor, param:sampleRate ;
  rdfs:seeAlso <windows.ttl> .

)";

/// Unless it is asked, a host need only tell a window of the control inputs.
std::string notifications(const ports::Effect& effect, size_t channels) {
  std::string text;
  const auto ask_for = [&](std::string_view symbol, std::string_view protocol) {
    text += fmt::format("<urn:echoform:window> ui:portNotification [ ui:plugin <{}> ; lv2:symbol \"{}\" ; {} ] .\n",
                        plugin_uri(effect, channels), symbol, protocol);
  };
  if (!effect.file_property.empty()) ask_for("notify", "ui:protocol atom:eventTransfer ; ui:notifyType atom:Object");
  for (const ports::Control& control : effect.controls) {
    if (control.has(ports::output)) ask_for(control.symbol, "ui:protocol ui:floatProtocol");
  }
  return text;
}

}  // namespace

std::string windows_manifest_turtle() {
  std::string text = fmt::format("{}{}", window_prefixes, window_resource);
  for (const ports::Effect* effect : ports::catalog) {
    for (const size_t channels : {1, 2})
      text += fmt::format("<{}> ui:ui <urn:echoform:window> .\n", plugin_uri(*effect, channels));
  }
  return text;
}

std::string windows_turtle() {
  std::string text(window_prefixes);
  for (const ports::Effect* effect : ports::catalog) text += notifications(*effect, 1) + notifications(*effect, 2);
  return text;
}

}  // namespace echoform::ttl
