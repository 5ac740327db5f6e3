#include "cli/spool.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <stdexcept>

#include "cli/terminal.hpp"
#include "common/blocks/block.hpp"
#include "media/pending_file.hpp"

namespace echoform::cli {
namespace {

std::string temporary_folder() {
  const char* folder = std::getenv("TMPDIR");
  return folder != nullptr && *folder != 0 ? folder : "/var/tmp";
}

off_t byte_offset(int64_t frame) { return frame * static_cast<off_t>(sizeof(float)); }

}  // namespace

void throw_temporary_full() {
  throw std::runtime_error(
      fmt::format("cannot use a temporary file in '{}': {}; set TMPDIR to a folder with free space", temporary_folder(),
                  std::strerror(errno)));
}

host::Descriptor temporary_file() {
  std::string name = temporary_folder() + "/echoform-XXXXXX";
  host::Descriptor file(mkostemp(name.data(), O_CLOEXEC));
  if (!file.valid()) throw_temporary_full();
  unlink(name.c_str());
  return file;
}

Spool::Spool(double rate, int channels) : Track(rate, channels) {
  for (int channel = 0; channel < channels; ++channel) files_.push_back(temporary_file());
}

Spool::Spool(AudioReader& reader) : Spool(reader.description().rate, reader.description().channels) {
  Progress progress("reading");
  std::vector<float> piece(size_t{1 << 14} * channels());
  for (auto samples = reader.read(piece); !samples.empty(); samples = reader.read(piece)) {
    append(samples);
    progress.update(reader.progress());
  }
}

void Spool::read(int channel, int64_t start, std::span<float> samples) const {
  std::fill(samples.begin(), samples.end(), 0.0F);
  const auto inside = samples.subspan(std::min<size_t>(std::max<int64_t>(-start, 0), samples.size()));
  if (pread(files_[channel].get(), inside.data(), inside.size_bytes(), byte_offset(std::max<int64_t>(start, 0))) < 0)
    throw_temporary_full();
}

void Spool::write(int channel, int64_t start, std::span<const float> samples) {
  const int file = files_[channel].get();
  if (lseek(file, byte_offset(start), SEEK_SET) < 0 ||
      !host::write_all(file, {reinterpret_cast<const char*>(samples.data()), samples.size_bytes()}))
    throw_temporary_full();
  frames_ = std::max(frames_, start + static_cast<int64_t>(samples.size()));
}

void Spool::append(std::span<const float> interleaved) {
  const int64_t start = frames_;
  std::vector<float> samples(interleaved.size() / channels());
  for (int channel = 0; channel < channels(); ++channel) {
    for (size_t i = 0; i < samples.size(); ++i) samples[i] = sanitised(interleaved[i * channels() + channel]);
    write(channel, start, samples);
  }
}

void Spool::play(const Sink& sink, float gain) const {
  constexpr int64_t piece = 1 << 14;
  Progress progress("writing");
  std::vector<float> samples;
  std::vector<float> interleaved;
  for (int64_t start = 0; start < frames_; start += piece) {
    progress.update(static_cast<double>(start) / static_cast<double>(frames_));
    samples.resize(std::min(piece, frames_ - start));
    interleaved.resize(samples.size() * channels());
    for (int channel = 0; channel < channels(); ++channel) {
      read(channel, start, samples);
      for (size_t i = 0; i < samples.size(); ++i) interleaved[i * channels() + channel] = gain * samples[i];
    }
    sink(interleaved);
  }
}

}  // namespace echoform::cli
