#include "tests/plugins/promises_rig.hpp"

#include <cmath>
#include <map>
#include <random>

#include "tests/support/files.hpp"
#include "tests/support/process.hpp"

namespace echoform::test {

using host::PluginInfo;
using host::PortInfo;

std::vector<PortInfo> controls_of(const PluginInfo& plugin) {
  auto ports = plugin.ports;
  std::erase_if(ports, [](const PortInfo& port) { return port.type != PortInfo::Type::control || !port.input; });
  return ports;
}

Values each_control(const PluginInfo& plugin, const std::function<float(const PortInfo&)>& value) {
  Values values;
  for (const auto& port : controls_of(plugin)) {
    if (port.symbol != "enabled" && port.symbol != "gain") values[port.symbol] = value(port);
  }
  return values;
}

Values random_values(const PluginInfo& plugin, unsigned seed) {
  std::mt19937 random(seed);
  return each_control(plugin, [&](const PortInfo& port) {
    const float share = std::uniform_real_distribution<float>()(random);
    const float value = port.logarithmic ? port.minimum * std::pow(port.maximum / port.minimum, share)
                                         : std::lerp(port.minimum, port.maximum, share);
    return port.integer ? std::round(value) : value;
  });
}

LoadedRig::LoadedRig(const PluginInfo& plugin, double rate, const Values& values) : Rig(plugin, rate, values) {
  if (plugin.file_properties.empty()) return;
  const InScratchFolder scratch;
  write_audio("room.wav", {{decaying_noise(0.8, 0.8, 48000, 0.02F)}});
  load(scratch.folder + "/room.wav");
}

const Signals& lively_input(int rate, double seconds) {
  // Kept, since making it takes longer than most plugins take to process it.
  static std::map<std::pair<int, double>, Signals> made;
  Signals& input = made[{rate, seconds}];
  if (!input.empty()) return input;

  const Signal source = speech(rate, seconds);
  const Signal room = decaying_noise(0.5, 0.5, rate, 2 / std::sqrt(static_cast<float>(rate)));
  Signal voice = convolved(source, room);
  voice.resize(source.size());
  const Signal echo = delayed(voice, rate / 7);
  const Signal late_hiss = delayed(noise(source.size(), 2, 0.01F), source.size() / 2);
  input = {mixed(voice, echo, 0.6), mixed(voice, echo, -0.4), source, mixed(source, late_hiss)};
  return input;
}

}  // namespace echoform::test
