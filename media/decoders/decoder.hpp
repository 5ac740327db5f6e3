// A file is read as a row of parts. Most have one; files that were joined end to end have one for each.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "media/bytes.hpp"
#include "media/description.hpp"

namespace echoform::media {

/// What is wrong with a file. It is gathered while reading, and told once at the end.
struct Flaws {
  /// How much sound has been read; the reader keeps it up.
  double now_s = 0;
  int damaged_places = 0;
  double first_damage_s = 0, last_damage_s = 0;
  bool truncated = false;
  bool longer_than_stated = false;
  bool metadata_came_late = false;

  void note_damage(double from_now_s = 0) {
    constexpr double one_place_s = 0.5;
    const double at_s = now_s + from_now_s;
    if (damaged_places == 0) first_damage_s = at_s;
    if (damaged_places == 0 || at_s > last_damage_s + one_place_s) ++damaged_places;
    last_damage_s = at_s;
  }
};

class Decoder {
 public:
  virtual ~Decoder() = default;
  /// Some interleaved frames, valid until the next call. Empty at the end.
  virtual std::span<const float> next() = 0;
};

struct Part {
  Shape shape;
  /// libsndfile's SF_FORMAT_ bits.
  int format;
  std::optional<int64_t> frames;
  /// The flaws must outlive the decoder.
  std::function<std::unique_ptr<Decoder>(Flaws&)> open;
};
/// Each finder returns none for a file that is not of its kind.
using Parts = std::vector<Part>;

/// WAV, RF64, W64, AIFF and CAF. It fills in the metadata of `description`.
Parts chunked_parts(const Bytes& file, Description& description);
Parts au_parts(const Bytes& file);
Parts flac_parts(const Bytes& file);
/// Vorbis and Opus, with no other stream beside them.
Parts ogg_parts(const Bytes& file);
/// MPEG audio of any layer, which starts within `most_junk` bytes, tags apart.
Parts mp3_parts(const Bytes& file, int64_t most_junk);
/// Whatever else libsndfile knows.
Parts sndfile_parts(const Bytes& file, Description& description);

}  // namespace echoform::media
