#include "jack-host/midi_map.hpp"

#include <cmath>

#include "chain/text/names.hpp"
#include "chain/text/usage_error.hpp"
#include "jack-host/command.hpp"

namespace echoform::host {
namespace {

std::pair<int, int> parse_source(const std::string& source) {
  const size_t colon = source.find(':');
  return {colon == std::string::npos ? 0 : parse_whole(source.substr(0, colon), 1, 16, "MIDI channel"),
          parse_whole(source.substr(colon + 1), 0, 127, "controller number")};
}

float value_at(const PortInfo& port, float share) {
  if (port.enumeration && !port.labels.empty())
    return port.labels[std::lround(share * static_cast<float>(port.labels.size() - 1))].value;
  const bool by_ratio = port.logarithmic && port.minimum > 0;
  const float value = by_ratio ? port.minimum * std::pow(port.maximum / port.minimum, share)
                               : std::lerp(port.minimum, port.maximum, share);
  return std::clamp(port.integer || port.toggle ? std::round(value) : value, port.minimum, port.maximum);
}

}  // namespace

void MidiMap::bind(const std::string& source, const std::shared_ptr<Stage>& stage, const PortInfo& port) {
  if (!(port.maximum - port.minimum > 0) || std::isinf(port.maximum - port.minimum))
    throw UsageError(port.symbol + " has no range for a controller to span; use set");
  const auto parsed = parse_source(source);
  std::erase_if(bindings_, [&](const Binding& old) {
    return old.stage.expired() || (old.stage.lock() == stage && old.port == port.index);
  });
  bindings_.push_back({parsed, stage, port.index});
}

void MidiMap::unbind(const std::string& source) {
  if (std::erase_if(bindings_, [parsed = parse_source(source)](const Binding& old) {
        return old.channel_and_controller == parsed;
      }) == 0) {
    throw UsageError("the controller " + shown(source) + " is not mapped; give it as it was given to map");
  }
}

void MidiMap::hand_over(const Stage& from, const std::shared_ptr<Stage>& to) {
  for (Binding& binding : bindings_) {
    if (binding.stage.lock().get() == &from) binding.stage = to;
  }
}

void MidiMap::apply(ControllerEvent event) const {
  for (const Binding& binding : bindings_) {
    const auto [channel, controller] = binding.channel_and_controller;
    const auto stage = binding.stage.lock();
    if (!stage || controller != event.controller || (channel != 0 && channel != event.channel)) continue;
    stage->set_value(binding.port,
                     value_at(stage->spec().info.ports[binding.port], static_cast<float>(event.value & 127) / 127));
  }
}

}  // namespace echoform::host
