#pragma once

#include "common/removers/cancel/linear/path_filter.hpp"
#include "common/removers/dehowl/timing.hpp"

namespace echoform::dehowl {

/// A model of the performer: in each bin, what a frame's two predecessors foretell of it. A held note is also in its
/// own feedback, so the path is learnt from what this model leaves (the prediction error method; Spriet et al., 2005).
class Whitener {
 public:
  /// How many frames of a signal it reads.
  static constexpr int frames = 3;

  explicit Whitener(const Timing& timing);
  void reset() noexcept;

  void learn(const FrameHistory& performer) noexcept;
  /// Of the newest frame.
  void whiten(const FrameHistory& signal, Frame& result) const noexcept;
  [[nodiscard]] const cancel::PathFilter::Whitening& weights() const noexcept { return weights_; }

 private:
  Timing timing_;
  /// Running products of the frames, named by their ages.
  Buffer power_1_, power_2_;
  Frame shared_01_, shared_02_, shared_12_;
  cancel::PathFilter::Whitening weights_;
};

}  // namespace echoform::dehowl
