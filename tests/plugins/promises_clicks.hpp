// The promise that controls glide. Each check returns how it is broken, or nothing.
#pragma once

#include <string>

#include "chain/lv2/plugin_info.hpp"

namespace echoform::test {

/// Turns every control under a low tone, which shows the smallest click.
std::string never_clicks(const host::PluginInfo& plugin);
/// Turns every control under speech, and only while the effect changes it. A remover finds nothing to do in a tone.
std::string never_clicks_at_work(const host::PluginInfo& plugin);

}  // namespace echoform::test
