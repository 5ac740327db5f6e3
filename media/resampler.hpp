#pragma once

#include <soxr.h>

#include <memory>
#include <span>
#include <vector>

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

/// A whole mono sound at another rate, cut or padded to `length`.
std::vector<float> resampled(std::span<const float> samples, double from_rate, double to_rate, size_t length);

}  // namespace echoform::media
