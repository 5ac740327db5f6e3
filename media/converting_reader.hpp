#pragma once

#include "media/reader.hpp"
#include "media/resampler.hpp"

namespace echoform::media {

/// Reads a file at any rate, and a mono one with any number of equal channels.
class ConvertingReader {
 public:
  /// `file` is mono, or has `channels` already.
  ConvertingReader(AudioReader& file, double rate, int channels);

  /// As `AudioReader::read`.
  std::span<float> read(std::span<float> samples);

 private:
  AudioReader& file_;
  size_t copies_;
  Resampler resampler_;
  std::vector<float> piece_;
  std::span<const float> ready_;
  bool ended_ = false;
};

}  // namespace echoform::media
