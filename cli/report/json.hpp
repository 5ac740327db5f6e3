#pragma once

#include "cli/report/analysis.hpp"

namespace echoform::cli {

/// The first analysis, with a second under "other". docs/analyze.md lists the keys.
std::string json_report(const std::vector<Analysis>& analyses);

}  // namespace echoform::cli
