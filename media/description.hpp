#pragma once

#include <sndfile.h>

#include <memory>
#include <optional>
#include <vector>

#include "media/tags.hpp"

namespace echoform::media {

using SoundFile = std::unique_ptr<SNDFILE, decltype(&sf_close)>;

/// All of an audio file but its samples.
struct Description {
  int rate = 0;
  int channels = 0;
  /// libsndfile's SF_FORMAT_ bits.
  int format = SF_FORMAT_FLOAT;
  /// Unknown for a pipe or a recording.
  std::optional<int64_t> frames;
  Tags tags;
  std::optional<SF_BROADCAST_INFO> broadcast;
  std::optional<SF_CUES> cues;
  std::vector<int> channel_map;
};

}  // namespace echoform::media
