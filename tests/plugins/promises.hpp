// What every plugin promises, as checks on a built bundle. Each returns how the promise is broken, or nothing.
#pragma once

#include "tests/support/rig.hpp"

namespace echoform::test {

struct Promise {
  const char* name;
  std::string (*check)(const host::PluginInfo& plugin);
};

std::vector<Promise> promises();

}  // namespace echoform::test
