#include "media/resampler.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

namespace echoform::media {
namespace {

constexpr size_t resampled_piece_frames = 4096;

}  // namespace

Resampler::Resampler(double from_rate, double to_rate, int channels) : channels_(channels) {
  if (from_rate == to_rate) return;
  soxr_.reset(soxr_create(from_rate, to_rate, channels, nullptr, nullptr, nullptr, nullptr));
  if (!soxr_)
    throw std::runtime_error(fmt::format("cannot resample {} Hz to {} Hz; convert the file first", from_rate, to_rate));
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
    if (error != nullptr) throw std::runtime_error(fmt::format("cannot resample: {}", error));
    if (samples != nullptr) samples += taken * channels_;
    frames -= taken;
    filled += made * channels_;
  } while (frames > 0 || made == resampled_piece_frames);
  return std::span(converted_).first(filled);
}

ConvertingReader::ConvertingReader(AudioReader& file, double rate, int channels)
    : file_(file),
      copies_(channels / file.description().channels),
      resampler_(file.description().rate, rate, file.description().channels),
      piece_(resampled_piece_frames * file.description().channels) {}

std::span<float> ConvertingReader::read(std::span<float> samples) {
  while (ready_.empty() && !ended_) {
    const auto piece = file_.read(piece_);
    ended_ = piece.empty();
    ready_ = ended_ ? resampler_.finish() : resampler_.convert(piece);
  }
  const size_t count = std::min(ready_.size(), samples.size() / copies_);
  for (size_t i = 0; i < count * copies_; ++i) samples[i] = ready_[i / copies_];
  ready_ = ready_.subspan(count);
  return samples.first(count * copies_);
}

}  // namespace echoform::media
