// An echo model for live sound finds candidates, fits them, and cancels those whose fit passes its tests.
#pragma once

#include "common/blocks/slicer.hpp"
#include "common/removers/deecho/echo.hpp"

namespace echoform {

/// How many samples back any model's delay can reach.
inline int echo_reach(double rate) noexcept {
  constexpr int filter_margin = 480;
  return static_cast<int>(longest_fitted_s * rate) + filter_margin;
}

struct ChannelMemory;

/// Cancels live with no latency, and looks at the last few seconds again and again to keep its model right.
class EchoTracker : public Sliced {
 public:
  EchoTracker() : Sliced{own_slicer_} {}
  virtual ~EchoTracker() = default;
  EchoTracker(const EchoTracker&) = delete;
  EchoTracker& operator=(const EchoTracker&) = delete;

  /// Clears the signal and the models.
  virtual void reset() noexcept = 0;
  virtual void cancel(int channel, const float* in, float* out, int frames) noexcept = 0;
  /// Finds, fits and judges once, and hands the result to `cancel`. Returns whether the model changed.
  virtual Task<bool> examine(int channel) = 0;
  /// Makes `cancel` use the model in `memory`.
  virtual Task<> recall(int channel, const ChannelMemory& memory) = 0;
  /// Called instead of `examine` while the model is held, so that it can follow a drifting delay.
  virtual Task<> maintain(int /*channel*/) { co_return; }

  virtual void store(int channel, ChannelMemory& memory) const noexcept = 0;
  /// Adds the echoes that are being cancelled.
  virtual void list(int channel, Echoes& echoes) const noexcept = 0;
  /// From 0 if cancelling helps by chance alone, to 1 if it always does.
  [[nodiscard]] virtual float confidence(int channel) const noexcept = 0;
  /// How long to wait after an `examine` that changed nothing.
  [[nodiscard]] virtual double pause_s() const noexcept = 0;

 private:
  Slicer own_slicer_;
};

}  // namespace echoform
