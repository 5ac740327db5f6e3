#include "media/converting_reader.hpp"

#include <algorithm>

namespace echoform::media {
namespace {

constexpr size_t converted_piece_frames = 4096;

}  // namespace

ConvertingReader::ConvertingReader(AudioReader& file, double rate, int channels)
    : file_(file),
      copies_(channels / file.description().channels),
      resampler_(file.description().rate, rate, file.description().channels),
      piece_(converted_piece_frames * file.description().channels) {}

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
