// What Tab offers at the live prompt.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "chain/effect_spec.hpp"

namespace echoform::live {

struct Completion {
  /// The end of the line, and what takes its place.
  std::string typed, replacement;
  /// All that would fit, if there is more than one.
  std::vector<std::string> choices;
};

/// Completes the last word of `line`: a command, an effect, a control, a value, a preset or a file.
Completion complete(std::string_view line, const std::vector<host::EffectSpec>& chain, host::Library& library,
                    host::Format format);

}  // namespace echoform::live
