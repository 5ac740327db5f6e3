#pragma once

#include <array>
#include <vector>

#include "common/removers/deecho/copies/copy_tracker.hpp"
#include "common/removers/deecho/doubling/doubling_tracker.hpp"
#include "common/removers/deecho/echo_memory.hpp"
#include "common/removers/deecho/path/path_tracker.hpp"

namespace echoform {

/// Runs the echo models live. A doubling is taken out first. The copies and the path then each cancel what is left in
/// their own way, and a referee passes on whichever does better.
class EchoRemover {
 public:
  EchoRemover(double rate, int channels);

  /// Clears the signal and the models, but not what `hold` would use.
  void reset() noexcept;
  void process(const Block& block) noexcept;
  void learn() noexcept;
  /// Stops learning, and keeps the models that were last found or remembered.
  void hold() noexcept;

  [[nodiscard]] const EchoMemory& memory() const noexcept { return memory_; }
  /// Goes up with each change of `memory`.
  [[nodiscard]] uint64_t revision() const noexcept { return revision_; }
  void remember(const EchoMemory& memory) noexcept;

  /// Those that are being cancelled, of the channel that has the strongest.
  [[nodiscard]] Echoes echoes() const noexcept;
  [[nodiscard]] double longest_delay_s() const noexcept;
  [[nodiscard]] float confidence() const noexcept;

 private:
  /// Keeps one tracker at work, a slice at a time.
  struct Schedule : Sliced {
    Task<> run(EchoRemover& remover);
    EchoTracker& tracker;
    Task<> task{};
  };

  struct Credits {
    double copies, path;
  };

  void restart() noexcept;
  void cancel(int channel, const float* in, float* out, int frames) noexcept;
  void doubt_right(const Block& block) noexcept;
  [[nodiscard]] Credits credits_for(int channel) const noexcept;
  double sprint_factor() noexcept;
  bool is_steady() noexcept;
  void think() noexcept;
  void store() noexcept;
  [[nodiscard]] bool uses_path(int channel) const noexcept;
  [[nodiscard]] const EchoTracker& winner(int channel) const noexcept;
  [[nodiscard]] Echoes echoes_of(int channel) const noexcept;

  double rate_;
  int channels_;
  DoublingTracker doubling_;
  CopyTracker copies_;
  PathTracker path_;
  std::array<Schedule, 3> schedules_;
  /// By channel, between the copies and the path.
  std::vector<Referee> referees_;
  /// Between the right channel's input and its output, while its echoes are a guess.
  Referee guess_referee_;
  bool sides_have_differed_ = false;
  EchoMemory memory_;
  ChannelMemory no_memory_;
  uint64_t revision_ = 0;
  bool learning_ = true;
  bool changed_ = false;
  std::array<bool, max_channels> used_path_{};
  int64_t position_ = 0, steady_since_ = 0;
  Echoes steady_echoes_;
  double sprint_left_s_ = 0;
  Scratch undoubled_{}, by_path_{};
};

}  // namespace echoform
