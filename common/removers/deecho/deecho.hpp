#pragma once

#include <atomic>
#include <string>

#include "common/effects/comb.hpp"
#include "common/removers/deecho/echo_remover.hpp"

namespace echoform {

/// Cancels echoes that are found by listening, or one that is given by hand.
class DeEcho {
 public:
  enum class Mode { automatic, hold, manual };
  struct Settings {
    Mode mode;
    float delay_ms;
    float strength;
    float amount;
  };
  enum class Status { listening, found, holding, manual };
  struct Finding {
    Status status;
    /// Those that are being cancelled, strongest first.
    Echoes echoes;
    float confidence;
  };

  DeEcho(double rate, int channels);
  void reset() noexcept;
  void configure(const Settings& settings, Change change) noexcept;
  void process(const Block& block) noexcept;
  [[nodiscard]] double longest_gap_s() const noexcept;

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

  EchoRemover remover_;
  Comb manual_;
  Ramp tracked_share_, manual_share_;
  std::array<Scratch, max_channels> manual_out_{};
  /// A copy for `save`. The audio thread never waits for the flag; it tries again with the next block.
  EchoMemory shared_;
  uint64_t shared_revision_ = 0;
  std::atomic_flag shared_in_use_;
  /// What was last restored. It is saved as it came until something new is learned.
  std::string restored_text_;
  uint64_t restored_revision_ = 0;
};

}  // namespace echoform
