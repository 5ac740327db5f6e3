#pragma once

#include <optional>

#include "common/blocks/track.hpp"

namespace echoform {

/// Silence has neither, and under 400 ms has no loudness.
struct Levels {
  std::optional<double> peak_dbfs;
  /// Integrated and gated as in ITU-R BS.1770, with every channel weighted 1.
  std::optional<double> loudness_lufs;
  /// Where the loudest stretch of the asked length starts.
  int64_t loudest_start = 0;
};

Levels measure_levels(const Track& track, double stretch_s, const ProgressCallback& progress);

}  // namespace echoform
