#pragma once

#include <algorithm>
#include <string_view>
#include <vector>

#include "plugins/ports/port.hpp"

namespace echoform::ports {

inline std::vector<std::string_view> choices_of(const Control& control) {
  std::vector<std::string_view> labels;
  for (std::string_view rest = control.choices; !rest.empty();) {
    labels.push_back(rest.substr(0, rest.find('|')));
    rest.remove_prefix(std::min(rest.size(), labels.back().size() + 1));
  }
  return labels;
}

}  // namespace echoform::ports
