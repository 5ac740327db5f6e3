#pragma once

#include <string>

namespace echoform::ttl {

/// The text of docs/controls.md.
std::string reference_markdown();

}  // namespace echoform::ttl
