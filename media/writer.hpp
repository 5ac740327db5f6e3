#pragma once

#include <span>

#include "media/description.hpp"
#include "media/pending_file.hpp"

namespace echoform::cli {

/// Writes a file in the format of its extension, or a WAV stream to standard output for "-".
class AudioWriter {
 public:
  /// A recording is there from the start, and valid at every moment.
  enum class Appear { when_complete, at_once };

  AudioWriter(const std::string& path, const Description& source, Appear appear = Appear::when_complete);

  /// Interleaved frames. Integer formats are limited at full scale.
  void write(std::span<const float> samples);
  /// Completes the file, and warns if it was limited.
  void finish();

 private:
  void write_metadata(const Description& source);
  void write_stream_header(int format);
  std::span<const int> quantised(std::span<const float> samples);
  [[noreturn]] void fail(const std::string& reason) const;

  std::string path_;
  Appear appear_;
  int rate_, channels_;
  int format_ = 0, bits_ = 0;
  /// Written when the sound is complete.
  Tags late_tags_;
  std::optional<host::PendingFile> pending_;
  SoundFile file_{nullptr, sf_close};
  std::vector<int> integers_;
  float peak_ = 0;
  uint64_t clipped_ = 0;
  int64_t frames_since_header_ = 0;
};

/// Throws UsageError if `output` is `input` under any name.
void refuse_same_file(const std::string& input, const std::string& output);

}  // namespace echoform::cli
