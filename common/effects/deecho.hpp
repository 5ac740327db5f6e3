#pragma once

#include <atomic>
#include <string>

#include "common/echo/echo_tracker.hpp"
#include "common/effects/comb.hpp"

namespace echoform {

/// y(n) = x(n) - sum(ak y(n - Dk)), with the echoes found by listening or given by hand.
class DeEcho {
 public:
  enum class Mode { automatic, hold, manual };
  struct Settings {
    Mode mode;
    float delay_ms;
    float strength;
    float amount;
  };
  struct Finding {
    double delay_ms;
    float strength;
    float confidence;
  };

  DeEcho(double rate, int channels);
  void reset() noexcept;
  void configure(const Settings& settings, Change change) noexcept;
  void process(const Block& block) noexcept;
  [[nodiscard]] double longest_gap_s() const noexcept;
  /// The strongest echo that is being cancelled, or zeros.
  [[nodiscard]] Finding finding() const noexcept;

  /// What hold mode cancels. Safe beside `process`.
  [[nodiscard]] std::string save();
  /// Not beside `process`. False, and nothing changes, if the text cannot be read.
  bool restore(const std::string& text);

 private:
  void share_models() noexcept;

  double rate_;
  int channels_;
  Settings settings_{};
  Slicer slicer_;
  EchoTracker tracker_;
  Comb manual_;
  Ramp tracked_share_, manual_share_;
  std::array<Scratch, max_channels> manual_out_{};
  /// A copy for `save`. The audio thread never waits for the flag; it tries again with the next block.
  EchoModels shared_;
  uint64_t shared_revision_ = 0;
  std::atomic_flag shared_in_use_;
};

}  // namespace echoform
