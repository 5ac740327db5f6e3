// Ogg files keep surround channels in Vorbis's order (its specification, 4.3.9). Echoform keeps them in WAV's.
#pragma once

#include <sndfile.h>

#include <algorithm>
#include <array>
#include <span>

namespace echoform::media {

enum class Towards { file, program };

/// Rearranges interleaved frames in place, if `format` has an order of its own.
inline void reorder_channels(std::span<float> samples, int format, size_t channels, Towards direction) {
  // For 3 to 8 channels: the WAV channel that each Vorbis channel holds.
  static constexpr std::array<std::array<int, 8>, 6> orders{
      {{0, 2, 1}, {0, 1, 2, 3}, {0, 2, 1, 3, 4}, {0, 2, 1, 4, 5, 3}, {0, 2, 1, 5, 6, 4, 3}, {0, 2, 1, 6, 7, 4, 5, 3}}};
  if ((format & SF_FORMAT_TYPEMASK) != SF_FORMAT_OGG || channels < 3 || channels > 8) return;
  const auto& order = orders[channels - 3];
  std::array<float, 8> frame{};
  for (size_t at = 0; at < samples.size(); at += channels) {
    std::copy_n(&samples[at], channels, frame.begin());
    for (size_t k = 0; k < channels; ++k) {
      if (direction == Towards::file) {
        samples[at + k] = frame[order[k]];
      } else {
        samples[at + order[k]] = frame[k];
      }
    }
  }
}

}  // namespace echoform::media
