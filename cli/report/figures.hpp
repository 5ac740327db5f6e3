#pragma once

#include "cli/report/analysis.hpp"

namespace echoform::cli {

struct Figure {
  std::string title, caption;
  /// HTML for each analysis, all on the same scales.
  std::vector<std::string> panels;
};

std::vector<Figure> figures(const std::vector<Analysis>& analyses);

}  // namespace echoform::cli
