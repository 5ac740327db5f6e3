#pragma once

#include <stdexcept>

namespace echoform::host {

/// The user's words are wrong, as opposed to a file, a plugin or the server failing.
struct UsageError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace echoform::host
