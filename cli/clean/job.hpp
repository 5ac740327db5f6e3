// One file through `clean`: each of its sound tracks is read, cleaned and written.
#pragma once

#include <memory>
#include <string>

#include "cli/commands/commands.hpp"
#include "cli/pipeline.hpp"
#include "cli/report/fact.hpp"
#include "media/caller.hpp"

namespace echoform::cli {

struct SeparatedRecording {
  std::unique_ptr<Spool> sound;
  FoundBleed found;
};

struct CleanJob {
  std::string input, output;
  int threads;
  media::Caller caller;
  /// Also told of "reading" and "writing".
  StageProgress progress;
  /// For one of a session's files: its first sound track, from which the others have been taken out.
  const SeparatedRecording* separated = nullptr;
};

struct CleanedTrack {
  CleanSettings settings;
  Findings found;
  Extent extent;
};

std::vector<CleanedTrack> clean_file(const CleanJob& job, const CleanOptions& options);

}  // namespace echoform::cli
