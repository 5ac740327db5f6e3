// Findings in words, for the terminal and for the page.
#pragma once

#include "cli/report/analysis.hpp"
#include "cli/report/fact.hpp"

namespace echoform::cli {

/// Rows of cells; the first row is the heading.
using Table = std::vector<std::vector<std::string>>;

/// One or two sentences for someone who knows no acoustics.
std::string verdict(const Analysis& analysis);
std::string comparison(const Analysis& before, const Analysis& after);

/// The figures that are not in a table, a line each.
Facts facts_of(const Analysis& analysis);
/// Empty for a recording.
std::vector<Table> tables(const Analysis& analysis);
std::string full_text(const std::vector<Analysis>& analyses);

}  // namespace echoform::cli
