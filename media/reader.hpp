#pragma once

#include <atomic>
#include <memory>
#include <span>

#include "media/bytes.hpp"
#include "media/caller.hpp"
#include "media/description.hpp"

namespace echoform::media {

struct Container;

inline constexpr int max_file_channels = 64;

/// Reads a sound or video file, or standard input for "-", to the end of its data, whatever length it states. What was
/// wrong with it is told as a warning at the end. Failures throw with the cause and the mend.
class AudioReader {
 public:
  AudioReader(const std::string& path, Caller caller);
  ~AudioReader();
  AudioReader(const AudioReader&) = delete;
  AudioReader& operator=(const AudioReader&) = delete;

  /// Of the sound track that is being read.
  [[nodiscard]] const Description& description() const { return description_; }
  /// Fills `samples` with interleaved frames, and returns the part that it filled: empty at the end, and once the
  /// caller is stopping a wait.
  std::span<float> read(std::span<float> samples);
  /// From 0 to 1 in each track; 0 while the length is unknown.
  [[nodiscard]] double progress() const;

  /// Of all the sound that has been read, and of the file's size. It tells one input from another.
  [[nodiscard]] uint64_t fingerprint() const { return fingerprint_; }
  /// The file itself, if it is one, was read with no flaw, and is in this format.
  [[nodiscard]] std::optional<Bytes> file_as(const Container& container) const;

  /// A video can have several.
  [[nodiscard]] int tracks() const;
  void start_next_track();

  /// From any thread: a `read` that waits for a pipe returns as at the end.
  void stop_waiting() { given_up_ = true; }

 private:
  struct State;

  void open(const std::string& path);
  void open_file();
  void open_with_ffmpeg();
  void describe_parts();
  std::span<const float> next_piece();
  bool start_next_part();
  void report_flaws();
  [[nodiscard]] bool stopping() const { return given_up_ || caller_.stopping(); }
  [[noreturn]] void fail(const std::exception& reason) const;

  std::string path_, name_;
  uint64_t fingerprint_ = 0;
  bool flawed_ = false;
  Caller caller_;
  std::atomic<bool> given_up_ = false;
  Description description_;
  std::unique_ptr<State> state_;
};

}  // namespace echoform::media
