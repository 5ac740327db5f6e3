// All of a sound file but its samples.
#pragma once

#include <sndfile.h>

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace echoform::media {

struct Shape {
  int rate = 0;
  int channels = 0;
  bool operator==(const Shape&) const = default;
};

/// All text is UTF-8.
struct Tags {
  struct Picture {
    /// As in ID3 and FLAC: 3 is the front cover.
    int type;
    std::string mime, description, bytes;
  };

  /// By TagLib's names, such as TITLE.
  std::map<std::string, std::vector<std::string>> fields;
  std::vector<Picture> pictures;
  /// The ID3 tag as it was, for what only ID3 can hold, and the names of those things.
  std::string id3;
  std::vector<std::string> only_in_id3;
};

/// A cue point, a region or a chapter, in frames.
struct Marker {
  int64_t start = 0;
  int64_t length = 0;
  std::string name, note;
};

struct Loop {
  /// `end` is the first frame after the loop.
  int64_t start, end;
  bool back_and_forth;
};

/// Formats that are made of chunks. A file of the same family takes another's chunks as they are.
enum class Family { none, wav, w64, aiff, caf };

struct Chunk {
  std::string id, bytes;
};

struct Contents;

struct Description {
  int rate = 0;
  int channels = 0;
  /// libsndfile's SF_FORMAT_ bits.
  int format = SF_FORMAT_FLOAT;
  /// What is expected, for progress and for planning. Reading never stops at it.
  std::optional<int64_t> frames;
  /// libsndfile's SF_CHANNEL_MAP_ values, or none.
  std::vector<int> channel_map;

  Tags tags;
  std::vector<Marker> markers;
  std::vector<Loop> loops;
  /// The MIDI note that the sound plays at its own pitch.
  int root_note = 60;
  Family family = Family::none;
  std::vector<Chunk> chunks;
  /// Names of what was there and cannot be carried anywhere.
  std::vector<std::string> unreadable;
  /// Of a file that ffmpeg reads: its picture, subtitles and sound tracks.
  std::shared_ptr<const Contents> contents;
  /// For a writer: 2 if mono tracks will come to it as stereo.
  int least_channels = 1;

  [[nodiscard]] Shape shape() const { return {rate, channels}; }
};

}  // namespace echoform::media
