#pragma once

#include <vector>

#include "common/blocks/delay/tap.hpp"

namespace echoform::plugin {

/// Applies the output gain and bypass. Bypass is a crossfade to the input, which is delayed by the effect's latency.
class OutputStage {
 public:
  struct Settings {
    bool enabled;
    float gain;
    int latency;
  };

  OutputStage(double rate, int channels, int max_latency);
  void reset() noexcept;
  void configure(const Settings& settings, Change change) noexcept;

  /// `block.out` holds the effect's output, and is changed in place.
  void process(const Block& block) noexcept {
    if (!idle_) mix(block);
  }
  /// Whether `process` would change nothing.
  [[nodiscard]] bool idle() const noexcept { return idle_; }

 private:
  void mix(const Block& block) noexcept;

  void check_idle() noexcept { idle_ = lines_.empty() && effect_.rests_at(1) && input_.rests_at(0); }

  bool idle_ = false;
  int channels_;
  std::vector<DelayLine> lines_;
  Tap latency_;
  /// The levels of the effect's output and of the delayed input.
  Ramp effect_, input_;
};

}  // namespace echoform::plugin
