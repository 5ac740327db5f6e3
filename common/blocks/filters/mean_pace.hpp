#pragma once

namespace echoform {

/// The pace of a running mean that is right from its first value: a plain mean at first, which then starts to forget.
class MeanPace {
 public:
  explicit MeanPace(float settled_pace) : settled_pace_(settled_pace) {}

  void reset() noexcept { weight_ = 0; }
  /// The share of the mean that the next value replaces.
  float next() noexcept {
    weight_ += settled_pace_ * (1 - weight_);
    return settled_pace_ / weight_;
  }

 private:
  float settled_pace_;
  float weight_ = 0;
};

}  // namespace echoform
