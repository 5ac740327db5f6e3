// The frames that de-reverberation works on.
#pragma once

#include "common/blocks/vector/frame_ring.hpp"
#include "common/spectral/bins.hpp"
#include "common/spectral/stft.hpp"

namespace echoform {

inline constexpr int room_overlap = 4;
/// Longer frames part a voice's harmonics better, but the frame is the latency.
inline constexpr double room_frame_s = 0.032;
/// Bins are 31 to 35 Hz apart at any rate, so this many reach to about 20 kHz.
inline constexpr int audible_bins = 640;

inline Framing room_framing(double rate) { return {rate, room_frame_s, room_overlap}; }
/// With the bin at half the rate, whose noise would be left as a whistle.
inline int all_bins(const Framing& framing) { return framing.bins() + 1; }
inline int heard_bins(const Framing& framing) { return std::min(framing.bins(), audible_bins); }

}  // namespace echoform
