#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace echoform::host {

std::string lower(std::string_view text);

/// `text` in quotes, cut short and with no control characters, for a one-line message.
std::string shown(std::string_view text);

/// The position of `name` in `known`, in any letter case. Otherwise throws a UsageError that offers the nearest, or
/// lists them if none is near. `kind` reads like "effect" or "control of comb".
size_t find_name(std::string_view name, const std::vector<std::string>& known, std::string_view kind);

}  // namespace echoform::host
