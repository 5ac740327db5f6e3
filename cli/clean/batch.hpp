// `clean IN... --into FOLDER`.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "cli/commands/commands.hpp"

namespace echoform::cli {

struct BatchEntry {
  std::string input, output;
  /// Its part of the progress bar.
  uint64_t bytes;
};

struct BatchPlan {
  std::vector<BatchEntry> entries;
  /// A message for each folder that could not be listed.
  std::vector<std::string> failures;
  /// Files that are not sound or video.
  size_t skipped = 0;
};

/// Writes nothing. Throws UsageError if two inputs would share an output, or an output would be an input.
BatchPlan plan_batch(const std::vector<std::string>& inputs, const std::string& folder);

/// Goes on past a file that fails, and throws at the end if any did.
void clean_batch(const CleanOptions& options);

}  // namespace echoform::cli
