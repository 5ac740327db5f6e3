// A number as a user types it, in a window or on the command line.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string>
#include <string_view>

#include "plugins/ports/port.hpp"

namespace echoform::ports {

struct UnitSpelling {
  std::string_view symbol, base;
  double factor;
};
inline constexpr std::array<UnitSpelling, 11> unit_spellings{{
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

/// `symbol` is in lower case.
inline const UnitSpelling* find_unit(std::string_view symbol) {
  const auto* found = std::ranges::find(unit_spellings, symbol, &UnitSpelling::symbol);
  return found == unit_spellings.end() ? nullptr : found;
}

constexpr std::string_view symbol_of(Unit unit) {
  switch (unit) {
    case Unit::ms: return "ms";
    case Unit::s: return "s";
    case Unit::hz: return "hz";
    case Unit::db: return "db";
    case Unit::bpm: return "bpm";
    case Unit::degree: return "deg";
    case Unit::per_second: return "/s";
    case Unit::none: break;
  }
  return "";
}

/// In lower case, with no spaces, and with a plain minus sign or none.
inline std::string plainly(std::string_view typed) {
  constexpr std::string_view true_minus = "\u2212";
  std::string plain;
  for (const char c : typed) {
    if (c != ' ') plain += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  }
  if (plain.starts_with(true_minus)) plain.replace(0, true_minus.size(), "-");
  if (plain.starts_with('+')) plain.erase(0, 1);
  return plain;
}

/// "1,000" is a thousand in English, and one in German.
inline bool has_unclear_comma(std::string_view plain) {
  const size_t comma = plain.find(',');
  if (comma == std::string_view::npos) return false;
  const size_t decimals = std::min(plain.find_first_not_of("0123456789", comma + 1), plain.size()) - comma - 1;
  return decimals == 3 && plain.find_first_of("123456789") < comma;
}

struct TypedNumber {
  enum class Fault { none, no_number, unclear_comma, wrong_unit };
  double value = 0;
  Fault fault = Fault::none;
};

/// Reads `250`, `0,25s`, `2.5k` or `-6dB` in any locale, and converts it to `unit`: a symbol such as "ms", or empty for
/// a plain factor, which also takes dB and %.
inline TypedNumber read_number(std::string_view typed, std::string_view unit) {
  using Fault = TypedNumber::Fault;
  std::string plain = plainly(typed);
  if (has_unclear_comma(plain)) return {0, Fault::unclear_comma};
  std::ranges::replace(plain, ',', '.');
  double value = 0;
  const auto [end, error] = std::from_chars(plain.data(), plain.data() + plain.size(), value);
  if (error != std::errc() || !std::isfinite(value)) return {0, Fault::no_number};

  // Too large is for a check of the range to tell.
  const auto bounded = [](double number) { return TypedNumber{std::clamp(number, -1e30, 1e30)}; };
  const std::string_view suffix = std::string_view(plain).substr(end - plain.data());
  const UnitSpelling* given = find_unit(suffix);
  const UnitSpelling* wanted = find_unit(plainly(unit));
  if (suffix.empty()) return bounded(value);
  if (suffix == "k" && wanted != nullptr && (wanted->symbol == "hz" || wanted->symbol == "/s"))
    return bounded(1000 * value);
  if (given == nullptr) return {0, Fault::no_number};
  if (wanted != nullptr && wanted->base == given->base) return bounded(value * given->factor / wanted->factor);
  if (unit.empty() && given->base == "db") return bounded(std::pow(10.0, value / 20));
  return {0, Fault::wrong_unit};
}

}  // namespace echoform::ports
