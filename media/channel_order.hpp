// Which loudspeaker each channel is for. Echoform keeps channels in WAV's order.
#pragma once

#include <sndfile.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace echoform::media {

enum class Towards { file, program };

/// Ogg files have Vorbis's order (its specification, 4.3.9). This rearranges interleaved frames in place.
inline void reorder_for_ogg(std::span<float> samples, size_t channels, Towards direction) {
  // For 3 to 8 channels: the WAV channel that each Vorbis channel holds.
  static constexpr std::array<std::array<int, 8>, 6> orders{
      {{0, 2, 1}, {0, 1, 2, 3}, {0, 2, 1, 3, 4}, {0, 2, 1, 4, 5, 3}, {0, 2, 1, 5, 6, 4, 3}, {0, 2, 1, 6, 7, 4, 5, 3}}};
  if (channels < 3 || channels > 8) return;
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

/// The loudspeakers of a WAV file's channel mask, from its lowest bit.
inline constexpr std::array<int, 18> mask_speakers{SF_CHANNEL_MAP_LEFT,
                                                   SF_CHANNEL_MAP_RIGHT,
                                                   SF_CHANNEL_MAP_CENTER,
                                                   SF_CHANNEL_MAP_LFE,
                                                   SF_CHANNEL_MAP_REAR_LEFT,
                                                   SF_CHANNEL_MAP_REAR_RIGHT,
                                                   SF_CHANNEL_MAP_FRONT_LEFT_OF_CENTER,
                                                   SF_CHANNEL_MAP_FRONT_RIGHT_OF_CENTER,
                                                   SF_CHANNEL_MAP_REAR_CENTER,
                                                   SF_CHANNEL_MAP_SIDE_LEFT,
                                                   SF_CHANNEL_MAP_SIDE_RIGHT,
                                                   SF_CHANNEL_MAP_TOP_CENTER,
                                                   SF_CHANNEL_MAP_TOP_FRONT_LEFT,
                                                   SF_CHANNEL_MAP_TOP_FRONT_CENTER,
                                                   SF_CHANNEL_MAP_TOP_FRONT_RIGHT,
                                                   SF_CHANNEL_MAP_TOP_REAR_LEFT,
                                                   SF_CHANNEL_MAP_TOP_REAR_CENTER,
                                                   SF_CHANNEL_MAP_TOP_REAR_RIGHT};

/// 0 if no mask can say it.
inline uint32_t channel_mask(const std::vector<int>& map) {
  uint32_t mask = 0;
  const auto* next = mask_speakers.begin();
  for (const int speaker : map) {
    next = std::find(next, mask_speakers.end(), speaker);
    if (next == mask_speakers.end()) return 0;
    mask |= 1U << (next++ - mask_speakers.begin());
  }
  return mask;
}

/// What FLAC, Ogg and AAC mean by 3 to 8 channels: 3.0, quad, 5.0, 5.1, 6.1 and 7.1.
inline std::vector<int> usual_channel_map(int channels) {
  constexpr std::array<uint32_t, 6> masks{0x7, 0x33, 0x37, 0x3F, 0x70F, 0x63F};
  std::vector<int> map;
  if (channels < 3 || channels > 8) return map;
  for (size_t bit = 0; bit < mask_speakers.size(); ++bit) {
    if ((masks[channels - 3] >> bit & 1U) != 0) map.push_back(mask_speakers[bit]);
  }
  return map;
}

}  // namespace echoform::media
