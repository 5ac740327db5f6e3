// What every effect is handed, and the units that all share.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace echoform {

inline constexpr int max_channels = 2;
inline constexpr int max_frames = 256;

/// A block never crosses a multiple of `max_frames`, counted from the reset. Inputs and outputs do not overlap.
struct Block {
  std::array<const float*, max_channels> in{};
  std::array<float*, max_channels> out{};
  int frames = 0;
  /// The side chain's left and right, for an effect that has one.
  std::array<const float*, 2> reference{};
};

struct alignas(64) Scratch : std::array<float, max_frames> {};

/// How new settings take over: at once before the first sample, and smoothly after it.
enum class Change { jump, glide };

inline constexpr double glide_ms = 30;

inline int to_frames(double ms, double rate) noexcept { return static_cast<int>(std::lround(ms * rate / 1000)); }
inline float db_to_gain(float db) noexcept { return std::pow(10.0F, db / 20); }

/// Turns NaN, infinity and anything over +120 dBFS into silence, which leaves nothing to ring in a feedback loop.
inline float sanitised(float sample) noexcept { return std::abs(sample) < 1e6F ? sample : 0.0F; }

}  // namespace echoform
