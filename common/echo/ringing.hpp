#pragma once

#include "common/echo/echo_window.hpp"

namespace echoform {

/// The inverse of a strong echo rings for long if it starts from a wrong state, as when a recording begins in
/// mid-sentence. The ringing is linear in that state and plain to hear in pauses, so the state can be estimated.
class RingingRemover : public Sliced {
 public:
  RingingRemover(Slicer& its_slicer, EchoWindow& window);

  /// Corrects the window's state if that lowers `costs` in stretches that were hidden from the estimate.
  /// Leaves the window's output undefined.
  Task<> settle(const EchoModel& model, const EchoWindow::Costs& costs, bool& changed);

 private:
  /// With a `stretch` over 0, every second stretch of that many samples is hidden.
  Task<> step(const EchoModel& model, double stretch);

  EchoWindow& window_;
  int block_;
  Buffer state_before_, curvatures_;
  EchoWindow::Costs costs_;
};

}  // namespace echoform
