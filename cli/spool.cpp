#include "cli/spool.hpp"

#include <algorithm>

#include "common/blocks/block.hpp"

namespace echoform::cli {
namespace {

constexpr int64_t spool_piece = 1 << 14;

int64_t byte_offset(int64_t frame) { return frame * static_cast<int64_t>(sizeof(float)); }

Speaker speaker_of(int place) {
  switch (place) {
    case SF_CHANNEL_MAP_LFE: return Speaker::subwoofer;
    case SF_CHANNEL_MAP_REAR_LEFT:
    case SF_CHANNEL_MAP_REAR_RIGHT:
    case SF_CHANNEL_MAP_SIDE_LEFT:
    case SF_CHANNEL_MAP_SIDE_RIGHT: return Speaker::surround;
    default: return Speaker::front;
  }
}

}  // namespace

Spool::Spool(double rate, int channels) : Track(rate, channels) {
  for (int channel = 0; channel < channels; ++channel) files_.push_back(media::temporary_file());
}

Spool::Spool(media::AudioReader& reader, const ProgressCallback& progress)
    : Spool(reader.description().rate, reader.description().channels) {
  for (const int place : reader.description().channel_map) speakers_.push_back(speaker_of(place));
  std::vector<float> piece(spool_piece * channels());
  for (auto samples = reader.read(piece); !samples.empty(); samples = reader.read(piece)) {
    append(samples);
    progress(reader.progress());
  }
  changed_ = false;
  // A reader that was stopped ends early, and this is where that is noticed.
  progress(1);
}

void Spool::read(int channel, int64_t start, std::span<float> samples) const {
  const size_t before = std::min<size_t>(std::max<int64_t>(-start, 0), samples.size());
  const auto inside = samples.subspan(before);
  const int64_t offset = byte_offset(std::max<int64_t>(start, 0));
  const ssize_t bytes = pread(files_[channel].get(), inside.data(), inside.size_bytes(), offset);
  if (bytes < 0) media::throw_temporary_full();
  std::fill(samples.begin(), inside.begin(), 0.0F);
  std::fill(inside.begin() + bytes / ssize_t{sizeof(float)}, inside.end(), 0.0F);
}

void Spool::write(int channel, int64_t start, std::span<const float> samples) {
  const std::string_view bytes(reinterpret_cast<const char*>(samples.data()), samples.size_bytes());
  if (!media::write_at(files_[channel].get(), byte_offset(start), bytes)) media::throw_temporary_full();
  changed_ = true;
  const int64_t end = start + std::ssize(samples);
  int64_t known = frames_;
  while (known < end && !frames_.compare_exchange_weak(known, end)) {
  }
}

void Spool::swap_samples(Spool& other) {
  files_.swap(other.files_);
  changed_ = true;
  other.changed_ = true;
  frames_ = other.frames_.exchange(frames_);
}

void Spool::append(std::span<const float> interleaved) {
  const int64_t start = frames_;
  const size_t width = channels();
  std::vector<float> samples(interleaved.size() / width);
  for (int channel = 0; channel < channels(); ++channel) {
    for (size_t i = 0; i < samples.size(); ++i) samples[i] = sanitised(interleaved[i * width + channel]);
    write(channel, start, samples);
  }
}

void Spool::play(const Sink& sink, const ProgressCallback& progress, float gain) const {
  const int64_t total = frames_;
  const size_t width = channels();
  std::vector<float> samples;
  std::vector<float> interleaved;
  for (int64_t start = 0; start < total; start += spool_piece) {
    progress(static_cast<double>(start) / static_cast<double>(total));
    samples.resize(std::min(spool_piece, total - start));
    interleaved.resize(samples.size() * width);
    for (int channel = 0; channel < channels(); ++channel) {
      read(channel, start, samples);
      for (size_t i = 0; i < samples.size(); ++i) interleaved[i * width + channel] = gain * samples[i];
    }
    sink(interleaved);
  }
}

void copy_track(const Track& from, Track& to, int64_t first, int64_t end) {
  end = std::min(end, from.frames());
  std::vector<float> samples;
  for (int64_t start = first; start < end; start += spool_piece) {
    samples.resize(std::min(spool_piece, end - start));
    for (int channel = 0; channel < from.channels(); ++channel) {
      from.read(channel, start, samples);
      to.write(channel, start - first, samples);
    }
  }
}

}  // namespace echoform::cli
