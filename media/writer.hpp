#pragma once

#include <atomic>
#include <span>

#include "media/caller.hpp"
#include "media/description.hpp"
#include "media/pending_file.hpp"

namespace echoform::media {

/// Writes a file in the format of its extension, or a WAV stream to `Caller::standard_output` for "-".
class AudioWriter {
 public:
  /// A recording is there from the start, and valid at every moment.
  enum class Appear { when_complete, at_once };

  AudioWriter(const std::string& path, const Description& source, Caller caller, Appear appear = Appear::when_complete);

  /// Interleaved frames. Integer formats are limited at full scale.
  void write(std::span<const float> samples);
  /// Completes the file, and warns if it was limited.
  void finish();
  /// From any thread: a `write` that waits for a stalled pipe fails.
  void stop_waiting() { given_up_ = true; }

 private:
  bool emit(std::string_view bytes);
  void write_metadata(const Description& source);
  void write_stream_header(int format);
  std::span<const int> quantised(std::span<const float> samples);
  [[noreturn]] void fail(const std::string& reason) const;

  std::string path_;
  Caller caller_;
  std::atomic<bool> given_up_ = false;
  Appear appear_;
  int rate_, channels_;
  int format_ = 0, bits_ = 0;
  /// Written when the sound is complete.
  Tags late_tags_;
  std::optional<PendingFile> pending_;
  SoundFile file_{nullptr, sf_close};
  std::vector<int> integers_;
  float peak_ = 0;
  uint64_t clipped_ = 0;
  int64_t frames_since_header_ = 0;
};

/// Throws NameError if `output` is `input` under any name.
void refuse_same_file(const std::string& input, const std::string& output);

}  // namespace echoform::media
