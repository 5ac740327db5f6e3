// What ffprobe finds in a file, and reading its sound tracks through ffmpeg.
#pragma once

#include <set>

#include "media/decoders/decoder.hpp"
#include "media/descriptor.hpp"

namespace echoform::media {

struct Stream {
  /// `other` is what can be neither treated nor copied.
  enum class Kind { sound, video, subtitles, attachment, cover, telemetry, other };

  int index;
  Kind kind;
  std::string codec;
  /// As ffmpeg's -disposition takes it.
  std::string disposition;

  // Of sound only.
  Shape shape{};
  /// The SF_FORMAT_ encoding that holds its samples.
  int encoding = SF_FORMAT_FLOAT;
  /// Where its first sample stands on the file's clock.
  int64_t start_ms = 0;
  std::optional<double> length_s{};
  /// ffmpeg's name for its loudspeakers, if it has more than two and the file says which.
  std::string layout{};
};

struct Contents {
  Descriptor file;
  /// ffmpeg's name for the format.
  std::string format;
  /// Of libavformat.
  int major_version = 0;
  /// Broadcast formats start their clock anywhere. This much is taken off every time.
  double clock_origin_s = 0;
  /// Whether it has a phone's tags, such as the place and the camera.
  bool has_maker_tags = false;
  /// What a player must be told to show the picture right, such as its rotation; in words for a warning.
  std::set<std::string> picture_traits;
  std::vector<Stream> streams;

  [[nodiscard]] std::vector<Stream> of_kind(Stream::Kind kind) const;
  /// Whether there is something that the sound must stay in step with.
  [[nodiscard]] bool has_timeline() const;
};

/// Fills in `description`'s contents, tags and chapters. Throws, with the bare reason, if there is no sound to read.
void probe(Descriptor file, const StopCheck& stopping, Description& description);

/// As in `Contents`.
std::set<std::string> picture_traits_of(int file, const StopCheck& stopping);
/// A film that was trimmed without encoding it again keeps some frames from before the cut, and an edit list hides
/// them.
bool starts_with_hidden_picture(int file, const StopCheck& stopping);

/// Its decoder throws, with the bare reason, if ffmpeg fails.
Part ffmpeg_part(std::shared_ptr<const Contents> contents, const Stream& track, StopCheck stopping);

}  // namespace echoform::media
