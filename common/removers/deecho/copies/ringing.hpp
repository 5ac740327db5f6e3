#pragma once

#include "common/removers/deecho/copies/copy_window.hpp"

namespace echoform {

/// The inverse of a strong echo rings for long if it starts from a wrong state, as when a recording begins in
/// mid-sentence. The ringing is linear in that state and plain to hear in pauses, so the state can be estimated.
class RingingRemover : public Sliced {
 public:
  RingingRemover(Slicer& its_slicer, CopyWindow& window);

  /// Corrects the window's state, and returns true, if that lowers `costs` in stretches that were hidden from the
  /// estimate. Leaves the window's output undefined.
  Task<bool> settle(const CopySet& copies, const CopyWindow::Costs& costs);

 private:
  /// With a `stretch` over 0, every second stretch of that many samples is hidden.
  Task<> step(const CopySet& copies, double stretch);
  [[nodiscard]] float weight_of(int block) noexcept;
  const float* spread_curvature(const CopySet& copies, int start, int count, float weight) noexcept;

  CopyWindow& window_;
  int block_;
  Buffer state_before_;
  /// Only the latest are needed, as far back as a copy reaches. They start at sample `first_curvature_`.
  Buffer curvatures_;
  int first_curvature_ = 0;
  CopyWindow::Costs costs_;
};

}  // namespace echoform
