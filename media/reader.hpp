#pragma once

#include <span>

#include "media/description.hpp"
#include "media/descriptor.hpp"

namespace echoform::cli {

inline constexpr int max_file_channels = 64;

/// Reads any file that libsndfile knows, or standard input for "-". Failures throw with the cause and the mend.
class AudioReader {
 public:
  explicit AudioReader(const std::string& path);
  ~AudioReader();
  AudioReader(const AudioReader&) = delete;
  AudioReader& operator=(const AudioReader&) = delete;

  [[nodiscard]] const Description& description() const { return description_; }
  /// Fills `samples` with interleaved frames, and returns the part that it filled: empty at the end.
  std::span<float> read(std::span<float> samples);
  /// From 0 to 1; 0 while the length is unknown.
  [[nodiscard]] double progress() const;

 private:
  [[noreturn]] void explain_unreadable() const;
  void open_samples(SF_INFO& info);
  void read_metadata();
  void check_length(SF_INFO info);
  void warn_truncated();

  std::string name_;
  host::Descriptor descriptor_;
  SoundFile file_{nullptr, sf_close};
  Description description_;
  int64_t position_ = 0;
  bool warned_ = false;
};

}  // namespace echoform::cli
