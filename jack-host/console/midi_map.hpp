#pragma once

#include <cstdint>

#include "chain/stage.hpp"

namespace echoform::live {

struct ControllerEvent {
  /// The channel counts from 1.
  uint8_t channel, controller, value;
};

/// Moves each control of `stage` that is bound to the event's controller.
void apply_controller(host::Stage& stage, ControllerEvent event);

}  // namespace echoform::live
