#pragma once

#include "cli/report/analysis.hpp"

namespace echoform::cli {

/// One page with no script that needs no other file. Two analyses stand side by side, as before and after.
std::string html_report(const std::vector<Analysis>& analyses);

}  // namespace echoform::cli
