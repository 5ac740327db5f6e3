#include "chain/text/quantity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "chain/text/names.hpp"
#include "chain/text/usage_error.hpp"
#include "plugins/ports/typed_number.hpp"

namespace echoform::host {

bool is_unit(std::string_view word) { return !word.empty() && ports::find_unit(lower(word)) != nullptr; }

double parse_quantity(std::string_view text, std::string_view unit) {
  using Fault = ports::TypedNumber::Fault;
  const auto [value, fault] = ports::read_number(text, unit);
  if (fault == Fault::no_number)
    throw UsageError(fmt::format("{} is not a number; write one like 0.5, 250ms or -6dB", shown(text)));
  if (fault == Fault::wrong_unit) {
    throw UsageError(fmt::format("{} has the wrong unit; give {}", shown(text),
                                 unit.empty() ? "a plain number" : fmt::format("it in {}", unit)));
  }
  if (fault == Fault::unclear_comma) {
    const std::string before(text.substr(0, text.find(',')));
    const std::string after(text.substr(before.size() + 1));
    throw UsageError(fmt::format("{} could mean {} or {}; write one of those", shown(text), shown(before + after),
                                 shown(before + "." + after)));
  }
  return value;
}

int parse_whole(const std::string& word, int lowest, int highest, std::string_view what) {
  int value = 0;
  const auto [rest, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error != std::errc() || rest != word.data() + word.size() || value < lowest || value > highest) {
    throw UsageError(fmt::format("{} is no {}; give {} to {}", shown(word), what, lowest, highest));
  }
  return value;
}

}  // namespace echoform::host
