#pragma once

#include <optional>

#include "chain/effect_spec.hpp"
#include "cli/spool.hpp"

namespace echoform::cli {

struct Tail {
  bool keep = true;
  float silence = 1e-5F;  // -100 dBFS
};

/// Cuts a chain's output to fit its input: drops the latency at the start, and ends where the tail has died away.
class Trimmer {
 public:
  static constexpr double max_tail_s = 60;

  Trimmer(host::Format format, int latency, Tail tail, Sink sink);

  /// Call before any frame past the input's end is pushed.
  void end_input(int64_t frames) { input_frames_ = frames; }
  /// Interleaved frames. `gap_s` is how long the chain can be silent and still sound again.
  void push(std::span<const float> samples, double gap_s);
  [[nodiscard]] bool done() const { return done_; }

 private:
  void push_tail(std::span<const float> frame, double gap_s);

  host::Format format_;
  Tail tail_;
  Sink sink_;
  int64_t position_;
  std::optional<int64_t> input_frames_;
  /// The first `loud_` samples are due; the rest are quiet, and wait to see whether sound follows.
  std::vector<float> held_;
  size_t loud_ = 0;
  bool done_ = false;
};

}  // namespace echoform::cli
