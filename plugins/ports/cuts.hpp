// The ends of the low and high cuts' ranges, which mean off.
#pragma once

namespace echoform::ports {

inline constexpr float low_cut_off_hz = 10;
inline constexpr float high_cut_off_hz = 20000;

constexpr float low_cut_or_zero(float hz) { return hz > low_cut_off_hz ? hz : 0; }
constexpr float high_cut_or_zero(float hz) { return hz < high_cut_off_hz ? hz : 0; }

}  // namespace echoform::ports
