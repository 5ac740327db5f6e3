#pragma once

#include <functional>
#include <optional>
#include <span>

#include "chain/chain.hpp"
#include "chain/trimmer.hpp"

namespace echoform::host {

/// Fills its argument with interleaved frames and returns the part that it filled: empty at the end.
using Source = std::function<std::span<float>(std::span<float>)>;

struct OfflineRun {
  Format format;
  Source source;
  /// Is called for every block, if only with no frames, so it can stop the run by throwing.
  Sink sink;
  Tail tail;
  /// Stereo frames for the side chains, at the same rate. It may end early, or be missing.
  Source reference;
  /// The transport at the first frame.
  std::optional<Position> start;
};

/// Runs a chain over a whole stream. The output is aligned with the input. Returns a warning if the tail was cut.
[[nodiscard]] std::optional<std::string> run_offline(const Chain& chain, const OfflineRun& run);

}  // namespace echoform::host
