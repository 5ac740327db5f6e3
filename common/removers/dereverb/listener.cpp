#include "common/removers/dereverb/listener.hpp"

namespace echoform {

RoomListener::RoomListener(const Framing& framing, int channels, TailSubtractor::Memory memory)
    : framing_(framing),
      offsets_(channels, DcOffset(framing)),
      stage_(framing, channels, memory),
      maker_(framing, channels),
      frame_(framing, channels) {}

void RoomListener::rewind() noexcept {
  for (DcOffset& offset : offsets_) offset.reset();
  stage_.rewind();
  maker_.reset();
}

void RoomListener::reset() noexcept {
  rewind();
  stage_.reset();
}

const RoomFrame& RoomListener::describe() noexcept {
  for (int row = 0; row < 2 * stage_.channels(); ++row) {
    std::copy_n(stage_.input().row(0, row), all_bins(framing_), frame_.input.row(0, row));
    std::copy_n(stage_.residual().row(0, row), all_bins(framing_), frame_.residual.row(0, row));
  }
  frame_.silent = stage_.floor().silent();
  maker_.describe(stage_, frame_);
  return frame_;
}

}  // namespace echoform
