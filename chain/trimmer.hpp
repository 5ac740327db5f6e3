#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "chain/effect_spec.hpp"

namespace echoform::host {

/// Takes interleaved frames.
using Sink = std::function<void(std::span<const float>)>;

struct Tail {
  bool keep = true;
  float silence = 1e-5F;  // -100 dBFS
};

/// Cuts a chain's output to fit its input: drops the latency at the start, and ends where the tail has died away.
class Trimmer {
 public:
  static constexpr double max_tail_s = 60;

  Trimmer(Format format, int latency, Tail tail, Sink sink);

  /// Call before any frame past the input's end is pushed.
  void end_input(int64_t frames) { input_frames_ = frames; }
  /// Interleaved frames. `gap_s` is how long the chain can be silent and still sound again.
  void push(std::span<const float> samples, double gap_s);
  [[nodiscard]] bool done() const { return done_; }
  /// For the user, if the tail had to be faded out.
  [[nodiscard]] std::optional<std::string> warning() const;

 private:
  void push_tail(std::span<const float> frame, double gap_s);

  Format format_;
  Tail tail_;
  Sink sink_;
  int64_t position_;
  std::optional<int64_t> input_frames_;
  /// The first `loud_` samples are due; the rest are quiet, and wait to see whether sound follows.
  std::vector<float> held_;
  size_t loud_ = 0;
  bool done_ = false;
  bool faded_out_ = false;
};

}  // namespace echoform::host
