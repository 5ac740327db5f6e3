#pragma once

#include <optional>
#include <string>
#include <vector>

#include "media/description.hpp"

namespace echoform::media {

/// All that stands before a WAV file's samples. Its length does not depend on theirs, so it can be written again.
struct WavHeader {
  enum class Form {
    plain,
    /// Keeps room for the 64-bit sizes of RF64, and turns into that past 4 GB.
    growing,
    rf64
  };

  Shape shape;
  /// An SF_FORMAT_ encoding in which each sample stands alone.
  int encoding;
  Form form = Form::plain;
  uint32_t channel_mask = 0;
  std::vector<Chunk> chunks{};

  /// With no `sound_bytes`, the length is marked as unknown. `trailing_bytes` follow the samples.
  [[nodiscard]] std::string bytes(std::optional<uint64_t> sound_bytes, uint64_t trailing_bytes = 0) const;
};

}  // namespace echoform::media
