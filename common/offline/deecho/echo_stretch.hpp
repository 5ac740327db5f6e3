// What the cleaners of echoes are given, and what they give back. Each cleans the stretches of one channel in turn,
// into an output that is as long as the input and apart from it, and starts from the model that the last stretch left.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/removers/deecho/echo.hpp"

namespace echoform {

/// Some seconds of one channel of a file.
struct EchoStretch {
  /// The place of input[0] in the file.
  int64_t start = 0;
  /// Earlier input lies before it in memory, as far back as `cleaned_before` goes.
  std::span<const float> input;
  /// The `stretch_history_s` of cleaned sound that came before.
  std::span<const float> cleaned_before;
  /// How much of it will be kept. The rest only shows what comes next, and starts the next stretch.
  int kept = 0;

  /// Fills `source` with the signal that fed the echo just before the stretch, in a model with this feedback.
  void source_before(float feedback, std::span<float> source) const noexcept {
    const float* raw = input.data() - source.size();
    const std::span cleaned = cleaned_before.last(source.size());
    for (size_t i = 0; i < source.size(); ++i) source[i] = cleaned[i] + feedback * (raw[i] - cleaned[i]);
  }
};

/// What a model made of a stretch.
struct Cleaning {
  /// Timed from the start of the stretch, or for a whole track from its start.
  std::vector<FoundEcho> echoes;
  /// Whether the output was written.
  bool changed = false;
  /// A copy that is louder than its source was met; only time reversal can remove it.
  bool met_louder_copy = false;
};

}  // namespace echoform
