// What `clean` says when it is done.
#pragma once

#include "cli/clean/job.hpp"

namespace echoform::cli {

/// A line for each thing that was removed, stage by stage and track by track.
std::string summary_of(const std::vector<CleanedTrack>& tracks);
/// The same in part of a line, for a file among many.
std::string brief_of(const std::vector<CleanedTrack>& tracks);

}  // namespace echoform::cli
