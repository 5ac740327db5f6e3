// What `clean` says when it is done.
#pragma once

#include "cli/clean/pipeline.hpp"
#include "cli/report/fact.hpp"

namespace echoform::cli {

/// A line for each thing that was removed, stage by stage.
Facts summary_of(const Findings& found, const CleanSettings& settings, Extent recording);
/// The same in part of a line, for a file among many.
std::string brief_of(const Findings& found, const CleanSettings& settings);

}  // namespace echoform::cli
