#include "jack-host/console/midi_map.hpp"

#include <algorithm>
#include <cmath>

namespace echoform::live {
namespace {

float value_at(const host::PortInfo& port, float share) {
  if (port.enumeration && !port.labels.empty())
    return port.labels[std::lround(share * static_cast<float>(port.labels.size() - 1))].value;
  const bool by_ratio = port.logarithmic && port.minimum > 0;
  const float value = by_ratio ? port.minimum * std::pow(port.maximum / port.minimum, share)
                               : std::lerp(port.minimum, port.maximum, share);
  return std::clamp(port.integer || port.toggle ? std::round(value) : value, port.minimum, port.maximum);
}

}  // namespace

void apply_controller(host::Stage& stage, ControllerEvent event) {
  const float share = static_cast<float>(event.value & 127) / 127;
  for (const auto& [port, controller] : stage.spec().controllers) {
    const bool on_its_channel =
        controller.channel == host::Controller::any_channel || controller.channel == event.channel;
    if (on_its_channel && controller.number == event.controller)
      stage.set_value(port, value_at(stage.spec().info.ports[port], share));
  }
}

}  // namespace echoform::live
