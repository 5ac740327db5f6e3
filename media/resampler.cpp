#include "media/resampler.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

namespace echoform::media {
namespace {

constexpr size_t resampled_piece_frames = 4096;

}  // namespace

Resampler::Resampler(double from_rate, double to_rate, int channels) : channels_(channels) {
  if (from_rate == to_rate) return;
  soxr_.reset(soxr_create(from_rate, to_rate, channels, nullptr, nullptr, nullptr, nullptr));
  if (!soxr_)
    throw std::runtime_error("cannot resample " + std::to_string(std::lround(from_rate)) + " Hz to " +
                             std::to_string(std::lround(to_rate)) + " Hz; convert the file first");
}

std::span<const float> Resampler::convert(std::span<const float> samples) {
  return soxr_ && !samples.empty() ? run(samples.data(), samples.size() / channels_) : samples;
}

std::span<const float> Resampler::finish() { return soxr_ ? run(nullptr, 0) : std::span<const float>(); }

/// To soxr, null `samples` are the end of the stream.
std::span<const float> Resampler::run(const float* samples, size_t frames) {
  size_t filled = 0;
  size_t made = 0;
  do {
    converted_.resize(filled + resampled_piece_frames * channels_);
    size_t taken = 0;
    const soxr_error_t error =
        soxr_process(soxr_.get(), samples, frames, &taken, &converted_[filled], resampled_piece_frames, &made);
    if (error != nullptr) throw std::runtime_error(std::string("cannot resample: ") + error);
    if (samples != nullptr) samples += taken * channels_;
    frames -= taken;
    filled += made * channels_;
  } while (frames > 0 || made == resampled_piece_frames);
  return std::span(converted_).first(filled);
}

std::vector<float> resampled(std::span<const float> samples, double from_rate, double to_rate, size_t length) {
  Resampler resampler(from_rate, to_rate, 1);
  const std::span most = resampler.convert(samples);
  std::vector whole(most.begin(), most.end());
  const std::span rest = resampler.finish();
  whole.insert(whole.end(), rest.begin(), rest.end());
  whole.resize(length);
  return whole;
}

}  // namespace echoform::media
