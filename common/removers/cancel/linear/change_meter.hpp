#pragma once

#include "common/removers/cancel/filter_bank.hpp"

namespace echoform::cancel {

/// Tells how fast the path changes. What a filter leaves when it keeps up, the near voice included, has no lasting
/// relation to its prediction. If the two stay in step, it lags; if they swing against their past, it overshoots.
class ChangeMeter {
 public:
  /// More `haste` follows a move sooner, and cancels a still room less deeply.
  explicit ChangeMeter(const Grid& grid, float haste = 1);
  void reset() noexcept;
  void update(const Frames& echo, const Frames& error, const Buffer& weights) noexcept;

  /// The share of the path's power that changes in a frame.
  [[nodiscard]] float change() const noexcept { return std::exp(log_change_); }
  /// The share of the error that is in step with the prediction.
  [[nodiscard]] float lag() const noexcept { return lag_; }

 private:
  Grid grid_;
  float haste_;
  int bins_;
  /// The phase of the error against the prediction, in the frames that overlap this one, and on average before them.
  FrameHistory recent_;
  Frame earlier_;
  Buffer relevance_;
  float log_change_ = 0, lag_ = 0;
};

}  // namespace echoform::cancel
