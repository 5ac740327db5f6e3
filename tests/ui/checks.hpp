// The windows' tests are a program of their own, so that the others need no display libraries.
#pragma once

#include <fmt/format.h>

#include <cmath>
#include <stdexcept>
#include <vector>

#include "tests/ui/desktop.hpp"

namespace echoform::test {

struct Case {
  const char* name;
  void (*run)(Desktop&);
};

std::vector<Case> control_cases();
std::vector<Case> hosting_cases();
std::vector<Case> picture_cases();

inline bool near(double value, double expected, double tolerance) { return std::abs(value - expected) <= tolerance; }

inline void expect(bool holds, const char* claim, const char* file, int line) {
  if (!holds) throw std::runtime_error(fmt::format("{}:{}: {}", file, line, claim));
}

}  // namespace echoform::test

#define EXPECT(...) expect(static_cast<bool>(__VA_ARGS__), #__VA_ARGS__, __FILE__, __LINE__)
#define CASE(function) \
  Case { #function, function }
