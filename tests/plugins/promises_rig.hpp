// What the checks of the promises share: settings and input that suit any plugin.
#pragma once

#include <functional>
#include <vector>

#include "tests/support/rig.hpp"

namespace echoform::test {

std::vector<host::PortInfo> controls_of(const host::PluginInfo& plugin);
/// A value for each of the effect's own controls. `enabled` and `gain` are left alone.
Values each_control(const host::PluginInfo& plugin, const std::function<float(const host::PortInfo&)>& value);
Values random_values(const host::PluginInfo& plugin, unsigned seed);

/// A rig whose plugin has a response loaded, if it takes one.
struct LoadedRig : Rig {
  LoadedRig(const host::PluginInfo& plugin, double rate, const Values& values = {});
};

/// Speech with an echo and a room in it, so that the effects that listen have something to find. The last two
/// signals are for a side chain: what that speech came from, at first in mono.
const Signals& lively_input(int rate, double seconds);

}  // namespace echoform::test
