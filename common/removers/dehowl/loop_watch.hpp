#pragma once

#include "common/removers/dehowl/timing.hpp"

namespace echoform::dehowl {

/// Decides, hop by hop, whether there is a loop and whether it is running away.
class LoopWatch {
 public:
  /// Mean powers, over the last few hops.
  struct Levels {
    float heard = 0;
    /// What subtraction leaves, or would leave.
    float left = 0;

    /// The path is lost when subtraction would raise the power by this factor.
    static constexpr float lost_growth = 2;
    [[nodiscard]] bool path_is_lost() const noexcept { return left > lost_growth * heard; }
  };

  explicit LoopWatch(const Timing& timing) : timing_(timing) {}
  /// `evidence` is the loop filter's. `wired` is whether the side chain says that there are loudspeakers.
  void update(const Levels& levels, float evidence, bool wired) noexcept;

  [[nodiscard]] bool found() const noexcept { return patience_ > 0; }
  /// `found`, faded from 0 to 1.
  [[nodiscard]] float treatment() const noexcept { return treatment_; }
  [[nodiscard]] bool alarmed() const noexcept { return alarm_hops_ > 0; }

 private:
  bool runs_away(const Levels& levels) noexcept;

  Timing timing_;
  float last_heard_ = 0, level_db_ = 0, growth_db_ = 0, treatment_ = 0;
  /// In hops.
  int patience_ = 0, alarm_hops_ = 0;
};

}  // namespace echoform::dehowl
