#include "chain/text/quantity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "chain/text/names.hpp"
#include "chain/text/usage_error.hpp"

namespace echoform::host {
namespace {

struct UnitSpelling {
  std::string_view symbol;
  std::string_view base;
  double factor;
};

constexpr std::array<UnitSpelling, 11> units{{
    {"", "", 1},
    {"%", "", 0.01},
    {"ms", "ms", 1},
    {"s", "ms", 1000},
    {"sec", "ms", 1000},
    {"hz", "hz", 1},
    {"khz", "hz", 1000},
    {"db", "db", 1},
    {"bpm", "bpm", 1},
    {"deg", "deg", 1},
    {"/s", "/s", 1},
}};

const UnitSpelling* find_unit(std::string_view symbol) {
  const auto* found = std::find_if(units.begin(), units.end(),
                                   [name = lower(symbol)](const auto& unit) { return unit.symbol == name; });
  return found == units.end() ? nullptr : found;
}

std::string with_decimal_point(std::string text) {
  const size_t comma = text.find(',');
  if (comma == std::string::npos) return text;
  const size_t decimals = std::min(text.find_first_not_of("0123456789", comma + 1), text.size()) - comma - 1;
  const bool could_be_thousands = decimals == 3 && text.find_first_of("123456789") < comma;
  if (could_be_thousands) {
    const std::string before = text.substr(0, comma);
    const std::string after = text.substr(comma + 1);
    throw UsageError(fmt::format("{} could mean {} or {}; write one of those", shown(text), shown(before + after),
                                 shown(before + "." + after)));
  }
  text[comma] = '.';
  return text;
}

}  // namespace

bool is_unit(std::string_view word) { return !word.empty() && find_unit(word) != nullptr; }

double parse_quantity(std::string_view text, std::string_view unit) {
  std::string plain(text);
  std::erase(plain, ' ');
  if (plain.starts_with("\u2212")) plain.replace(0, std::string_view("\u2212").size(), "-");
  if (plain.starts_with('+')) plain.erase(0, 1);
  plain = with_decimal_point(plain);

  double value = 0;
  const auto [rest, error] = std::from_chars(plain.data(), plain.data() + plain.size(), value);
  const UnitSpelling* given = find_unit(std::string_view(plain).substr(rest - plain.data()));
  if (error != std::errc() || !std::isfinite(value) || given == nullptr) {
    throw UsageError(fmt::format("{} is not a number; write one like 0.5, 250ms or -6dB", shown(text)));
  }
  // Too large is for the range check to tell.
  const auto bounded = [](double number) { return std::clamp(number, -1e30, 1e30); };
  if (given->symbol.empty()) return bounded(value);
  const UnitSpelling* wanted = find_unit(unit);
  if (wanted != nullptr && wanted->base == given->base) return bounded(value * given->factor / wanted->factor);
  if (unit.empty() && given->base == "db") return bounded(std::pow(10.0, value / 20));
  throw UsageError(fmt::format("{} has the wrong unit; give {}", shown(text),
                               unit.empty() ? "a plain number" : fmt::format("it in {}", unit)));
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
