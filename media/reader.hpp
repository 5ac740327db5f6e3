#pragma once

#include <atomic>
#include <span>

#include "media/caller.hpp"
#include "media/description.hpp"
#include "media/descriptor.hpp"

namespace echoform::media {

inline constexpr int max_file_channels = 64;

/// Reads any file that libsndfile knows, or standard input for "-". Failures throw with the cause and the mend.
class AudioReader {
 public:
  AudioReader(const std::string& path, Caller caller);
  AudioReader(const AudioReader&) = delete;
  AudioReader& operator=(const AudioReader&) = delete;

  [[nodiscard]] const Description& description() const { return description_; }
  /// Fills `samples` with interleaved frames, and returns the part that it filled: empty at the end.
  std::span<float> read(std::span<float> samples);
  /// From 0 to 1; 0 while the length is unknown.
  [[nodiscard]] double progress() const;
  /// From any thread: a `read` that waits for a pipe returns as at the end.
  void stop_waiting() { given_up_ = true; }

 private:
  [[noreturn]] void explain_unreadable() const;
  void open_samples(SF_INFO& info);
  void read_metadata();
  void check_length(SF_INFO info);
  void warn_truncated();

  [[nodiscard]] StopCheck stopping() const {
    return [this] { return given_up_ || caller_.stopping(); };
  }

  std::string name_;
  Caller caller_;
  std::atomic<bool> given_up_ = false;
  Descriptor descriptor_;
  SoundFile file_{nullptr, sf_close};
  Description description_;
  int64_t position_ = 0;
  bool warned_ = false;
};

}  // namespace echoform::media
