#include "common/room/listener.hpp"

namespace echoform {

RoomListener::RoomListener(const Framing& framing, int channels, TailSubtractor::Memory memory)
    : half_rate_bin_(framing.bins()), stage_(framing, channels, memory), maker_(framing) {}

void RoomListener::rewind() noexcept {
  stage_.rewind();
  memories_.fill({});
  series_ = 0;
  estimate_ = {};
}

void RoomListener::reset() noexcept {
  rewind();
  stage_.reset();
  maker_.reset();
}

const Estimate& RoomListener::judge() noexcept {
  // Digital silence would only wear the memories away.
  if (!stage_.floor().silent()) network_.estimate(features_, memories_[series_], estimate_);
  return estimate_;
}

}  // namespace echoform
