#pragma once

#include <soxr.h>

#include <memory>
#include <span>
#include <vector>

#include "media/reader.hpp"

namespace echoform::media {

/// Changes the rate of a stream of interleaved frames, with no delay. At equal rates it changes nothing.
class Resampler {
 public:
  Resampler(double from_rate, double to_rate, int channels);

  /// The result lasts until the next call, and no longer than `samples`.
  std::span<const float> convert(std::span<const float> samples);
  /// What it still holds at the end of the stream.
  std::span<const float> finish();

 private:
  std::span<const float> run(const float* samples, size_t frames);

  size_t channels_;
  std::unique_ptr<soxr, decltype(&soxr_delete)> soxr_{nullptr, soxr_delete};
  std::vector<float> converted_;
};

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
