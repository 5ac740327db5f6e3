// Finds the frames of MPEG audio among tags, junk and damage, without decoding them (ISO 11172-3 and 13818-3).
#pragma once

#include <optional>

#include "media/bytes.hpp"
#include "media/description.hpp"

namespace echoform::media {

struct Mp3Frame {
  Shape shape;
  int layer;
  /// For each channel.
  int samples;
  int size;
  /// Where in the frame an encoder's note would stand, in place of sound.
  int note_offset;
  int64_t offset = 0;
  /// Bytes before it that were neither frame nor tag.
  int64_t junk = 0;
};

/// What an encoder notes in a frame of its own, at the start of a file.
struct Mp3Note {
  std::optional<int64_t> frames;
  /// Samples that decoding adds before and after the sound.
  int lead = 0, tail = 0;
};
std::optional<Mp3Note> note_in(const Mp3Frame& frame, std::string_view bytes);

class Mp3Walker {
 public:
  explicit Mp3Walker(Bytes file) : file_(std::move(file)) {}

  /// Nothing at the end, or after more junk than `most_junk`.
  std::optional<Mp3Frame> next(int64_t most_junk = INT64_MAX);
  /// Valid until the next call of either.
  std::string_view bytes_of(const Mp3Frame& frame) { return view(frame.offset, frame.size); }

 private:
  std::string_view view(int64_t offset, int count);
  int64_t tag_length(int64_t offset);
  bool starts_run(const Mp3Frame& first);

  Bytes file_;
  std::string window_;
  int64_t window_offset_ = 0;
  int64_t position_ = 0;
  /// The frame that ends at `position_`.
  std::optional<Mp3Frame> previous_;
};

/// Whether one decoder can go on from one to the other.
inline bool same_stream(const Mp3Frame& a, const Mp3Frame& b) {
  return a.shape.rate == b.shape.rate && a.layer == b.layer;
}

}  // namespace echoform::media
