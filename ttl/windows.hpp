#pragma once

#include <string>

namespace echoform::ttl {

/// The two Turtle files of the windows' bundle. The plugins' own bundles say nothing of it, so it can be left out.
std::string windows_manifest_turtle();
std::string windows_turtle();

}  // namespace echoform::ttl
