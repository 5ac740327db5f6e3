#pragma once

#include <string>
#include <vector>

namespace echoform::cli {

/// One line of a report. The terminal shows "label: text", and the page sets the label in bold.
struct Fact {
  /// Empty for a plain sentence.
  std::string label;
  std::string text;
};
using Facts = std::vector<Fact>;

/// What the wording needs to know of the recording that was heard.
struct Extent {
  double length_s = 0;
  int channels = 0;
};

inline void append(Facts& facts, const Facts& more) { facts.insert(facts.end(), more.begin(), more.end()); }

inline std::string as_lines(const Facts& facts) {
  std::string lines;
  for (const auto& [label, text] : facts) {
    if (!label.empty()) lines.append(label).append(": ");
    lines.append(text).append("\n");
  }
  return lines;
}

}  // namespace echoform::cli
