#pragma once

#include <string>
#include <string_view>

namespace echoform::host {

bool is_unit(std::string_view word);

/// Reads a number such as `250`, `0,25s` or `-6dB` in any locale, and converts it to `unit`: a symbol such as "ms",
/// or empty for a plain factor, which also takes dB and %. Throws UsageError.
double parse_quantity(std::string_view text, std::string_view unit);

/// A whole number from `lowest` to `highest`, or a UsageError that names `what`.
int parse_whole(const std::string& word, int lowest, int highest, std::string_view what);

}  // namespace echoform::host
