// What media/ needs of the program around it, and the one error of its own.
#pragma once

#include <functional>
#include <stdexcept>
#include <string>

namespace echoform::media {

/// By default nothing is said, and nothing stops.
struct Caller {
  std::function<void(const std::string&)> tell = [](const std::string&) {};
  std::function<void(const std::string&)> warn = [](const std::string&) {};
  /// Asked while waiting for a pipe or another program. Once it is true, the wait is given up.
  std::function<bool()> stopping = [] { return false; };
  /// Where the file "-" is written.
  int standard_output = 1;
};

/// The name that was given for a file is wrong, as opposed to the file failing.
struct NameError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace echoform::media
