// The frames that de-reverberation works on.
#pragma once

#include "common/blocks/frame_ring.hpp"
#include "common/blocks/stft.hpp"

namespace echoform {

inline constexpr int room_overlap = 4;
/// Longer frames part a voice's harmonics better, but the frame is the latency.
inline constexpr double room_frame_s = 0.032;
/// Bins are 31 to 35 Hz apart at any rate, so this many reach to about 20 kHz.
inline constexpr int audible_bins = 640;
/// Added to powers before they are divided by. Far under the quietest sound of a 24-bit file.
inline constexpr float least_power = 1e-14F;

/// Under this, bass notes and kick drums predict themselves better than any room does, and rumble hides pauses.
inline constexpr double lowest_voice_hz = 120;

inline Framing room_framing(double rate) { return {rate, room_frame_s, room_overlap}; }
/// With the bin at half the rate, whose noise would be left as a whistle.
inline int all_bins(const Framing& framing) { return framing.bins() + 1; }
inline int heard_bins(const Framing& framing) { return std::min(framing.bins(), audible_bins); }

}  // namespace echoform
