#pragma once

#include <atomic>
#include <memory>
#include <span>

#include "media/caller.hpp"
#include "media/description.hpp"
#include "media/pending_file.hpp"
#include "media/reader.hpp"

namespace echoform::media {

class Encoder;
class Resampler;
struct Container;

/// Writes a file in the format of its extension, or a WAV stream to `Caller::standard_output` for "-". It keeps all of
/// the source's tags, markers and picture that the format can hold, and names the rest in a warning.
class AudioWriter {
 public:
  enum class Appear {
    /// A result. It replaces an earlier result of the same input that nobody has changed, and sets any other file
    /// aside.
    when_complete,
    /// A result that replaces whatever has its name.
    by_force,
    /// A take: there from the start, and valid at every moment. It sets any earlier file aside.
    at_once
  };

  AudioWriter(const std::string& path, Description source, Caller caller, Appear appear = Appear::when_complete);
  ~AudioWriter();
  AudioWriter(const AudioWriter&) = delete;
  AudioWriter& operator=(const AudioWriter&) = delete;

  /// Whether the codec changes the sound a little, and so can raise its peaks.
  [[nodiscard]] bool lossy() const;
  /// Interleaved frames. Integer formats are limited at full scale.
  void write(std::span<const float> samples);
  /// Takes both on to the source's next sound track, if there is one and the format holds it. Call it until it is
  /// false before `finish`.
  bool next_track(AudioReader& reader);
  /// Completes the file, and warns of what was limited or left out.
  void finish();
  /// Instead of that, if what was written is just what `reader` gave. A lossy file then comes out as it went in.
  void finish_unchanged(const AudioReader& reader);
  /// From any thread: a `write` that waits for a stalled pipe fails.
  void stop_waiting() { given_up_ = true; }

 private:
  void commit(PendingFile::Earlier earlier);
  void publish();
  void count_clipped(std::span<const float> samples);
  void report();
  template <class Work>
  void naming_failure(const Work& work);

  std::string path_;
  Description source_;
  Caller caller_;
  Appear appear_;
  const Container& container_;
  std::atomic<bool> given_up_ = false;
  std::unique_ptr<PendingFile> pending_;
  std::unique_ptr<Resampler> resampler_;
  std::unique_ptr<Encoder> encoder_;
  bool first_track_ = true;
  uint64_t input_fingerprint_ = 0;
  /// Of the first track.
  int64_t frames_ = 0, frames_secured_ = 0;
  float peak_ = 0;
  uint64_t clipped_ = 0;
};

/// Throws NameError if `output` is `input` under any name.
void refuse_same_file(const std::string& input, const std::string& output);

}  // namespace echoform::media
