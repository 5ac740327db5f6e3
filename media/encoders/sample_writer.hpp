#pragma once

#include <vector>

#include "media/encoders/encoder.hpp"
#include "media/metadata/tags.hpp"

namespace echoform::media {

/// libsndfile, writing through us, since it drops some errors of its own writes and cannot be stopped on a pipe.
class SampleWriter {
 public:
  /// libsndfile's file starts `offset` bytes into the target.
  SampleWriter(const Target& target, SF_INFO info, int64_t offset);
  SampleWriter(const SampleWriter&) = delete;
  SampleWriter& operator=(const SampleWriter&) = delete;

  [[nodiscard]] SNDFILE* file() const { return file_.get(); }
  [[nodiscard]] int format() const { return info_.format; }
  [[nodiscard]] int64_t bytes() const { return size_; }

  void write(std::span<const float> samples);
  /// Throws if a write has failed.
  void check() const;
  void close();

 private:
  sf_count_t put(std::string_view bytes);
  std::span<const int> quantised(std::span<const float> samples);

  Target target_;
  SF_INFO info_;
  int64_t offset_;
  int64_t position_ = 0, size_ = 0;
  int error_ = 0;
  std::vector<int> integers_;
  std::unique_ptr<SNDFILE, decltype(&sf_close)> file_{nullptr, sf_close};
};

/// With errno's reason, and what to check.
[[noreturn]] void throw_write_failed(const Target& target);
/// `write_tags`, but a failure throws.
void write_tags_checked(const Target& target, Tagged kind, int64_t frames);

}  // namespace echoform::media
