// Windows for frames of sound.
#pragma once

#include "common/blocks/buffer.hpp"

namespace echoform {

/// Periodic.
Buffer hann_window(int size);
Buffer root_hann_window(int size);
/// Half a period of a sine, at the middles of the samples, raised to `exponent`.
Buffer sine_window(int size, double exponent = 1);
/// Its area is 1, and it reaches 0 at its ends. A higher `beta` leaks more from near bins, and less from far ones.
Buffer kaiser_window(int size, double beta);

/// Scales `taper` so that unchanged frames a hop apart add up to the input. A taper that is shorter than the frame
/// covers its end, which shortens the latency (Mauler and Martin, 2007).
Buffer synthesis_window(const Buffer& analysis, Buffer taper, int hop);

}  // namespace echoform
