#include "media/writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "media/channel_order.hpp"
#include "media/output_format.hpp"
#include "media/wav_header.hpp"

namespace echoform::media {

void refuse_same_file(const std::string& input, const std::string& output) {
  std::error_code missing;
  if (output != "-" && std::filesystem::equivalent(input == "-" ? "/dev/stdin" : input, output, missing)) {
    throw NameError(fmt::format("'{}' is also the input; give the output another name", output));
  }
}

AudioWriter::AudioWriter(const std::string& path, const Description& source, Caller caller, Appear appear)
    : path_(path), caller_(std::move(caller)), appear_(appear), rate_(source.rate), channels_(source.channels) {
  const int container = container_for(path);
  SF_INFO info{.samplerate = rate_, .channels = channels_, .format = format_for(container, source)};
  format_ = info.format;
  bits_ = integer_bits(info.format);
  if (path == "-") {
    if (isatty(caller_.standard_output) != 0)
      throw NameError("'-' would write audio to the terminal; pipe it into a program, or name a file");
    // libsndfile writes no WAV to a pipe, so it writes bare samples and `emit` passes them on.
    static SF_VIRTUAL_IO to_pipe{
        [](void*) -> sf_count_t { return 0; }, [](sf_count_t, int, void*) -> sf_count_t { return 0; }, nullptr,
        [](const void* bytes, sf_count_t count, void* self) -> sf_count_t {
          return static_cast<AudioWriter*>(self)->emit({static_cast<const char*>(bytes), static_cast<size_t>(count)})
                     ? count
                     : 0;
        },
        [](void*) -> sf_count_t { return 0; }};
    write_stream_header(info.format);
    file_.reset(sf_open_virtual(&to_pipe, SFM_WRITE, &info, this));
  } else {
    file_.reset(sf_open_fd(dup(pending_.emplace(path).descriptor()), SFM_WRITE, &info, SF_TRUE));
  }
  if (!file_) fail(sf_strerror(nullptr));
  if (container == SF_FORMAT_WAV) sf_command(file_.get(), SFC_RF64_AUTO_DOWNGRADE, nullptr, SF_TRUE);
  if (auto level = lossy_compression(format_))
    sf_command(file_.get(), SFC_SET_COMPRESSION_LEVEL, &*level, sizeof *level);
  write_metadata(source);
  // FLAC and the lossy formats write their headers only now; without this, a file of no frames would be no file.
  const int type = info.format & SF_FORMAT_TYPEMASK;
  if (type == SF_FORMAT_FLAC || appear == Appear::at_once) sf_command(file_.get(), SFC_UPDATE_HEADER_NOW, nullptr, 0);
  if (pending_ && appear == Appear::at_once) pending_->commit();
}

bool AudioWriter::emit(std::string_view bytes) {
  return write_to_pipe(caller_.standard_output, bytes, [this] { return given_up_ || caller_.stopping(); });
}

void AudioWriter::write_metadata(const Description& source) {
  if (lossy_compression(format_) || (format_ & SF_FORMAT_TYPEMASK) == SF_FORMAT_FLAC) {
    late_tags_ = source.tags;
  } else {
    for (const auto& [kind, text] : source.tags.basic) sf_set_string(file_.get(), kind, text.c_str());
  }
  if (auto broadcast = source.broadcast)
    sf_command(file_.get(), SFC_SET_BROADCAST_INFO, &*broadcast, sizeof *broadcast);
  if (auto cues = source.cues) sf_command(file_.get(), SFC_SET_CUE, &*cues, sizeof *cues);
  if (auto map = source.channel_map; map.size() > 2)
    sf_command(file_.get(), SFC_SET_CHANNEL_MAP_INFO, map.data(), static_cast<int>(map.size() * sizeof(int)));
}

void AudioWriter::write_stream_header(int format) {
  const int float_bits = (format & SF_FORMAT_SUBMASK) == SF_FORMAT_DOUBLE ? 64 : 32;
  const std::string header =
      wav_header(rate_, channels_, bits_ > 0 ? bits_ : float_bits, bits_ == 0, unknown_wav_length);
  if (!emit(header)) fail("the pipe is closed");
}

void AudioWriter::fail(const std::string& reason) const {
  throw std::runtime_error(fmt::format("cannot write '{}': {}; check {}", path_, reason,
                                       pending_ ? "the disk's free space" : "the program that reads it"));
}

// libsndfile's own conversion scales by 32767 or rounds down, so untouched samples would not come back the same.
std::span<const int> AudioWriter::quantised(std::span<const float> samples) {
  const double full_scale = std::ldexp(1.0, bits_ - 1);
  const double to_top_bits = std::ldexp(1.0, 32 - bits_);
  integers_.resize(samples.size());
  for (size_t i = 0; i < samples.size(); ++i) {
    const float sample = std::isnan(samples[i]) ? 0 : samples[i];
    peak_ = std::max(peak_, std::abs(sample));
    clipped_ += std::abs(sample) > 1 ? 1 : 0;
    integers_[i] =
        static_cast<int>(std::clamp(std::rint(sample * full_scale), -full_scale, full_scale - 1) * to_top_bits);
  }
  return integers_;
}

void AudioWriter::write(std::span<const float> samples) {
  // The Vorbis encoder copies each write to the stack.
  const size_t piece = size_t{4096} * channels_;
  for (size_t done = 0; done < samples.size(); done += piece) {
    const auto given = samples.subspan(done, std::min(piece, samples.size() - done));
    std::vector part(given.begin(), given.end());
    reorder_channels(part, format_, channels_, Towards::file);
    const auto count = static_cast<sf_count_t>(part.size());
    errno = 0;
    const sf_count_t written = bits_ > 0 ? sf_write_int(file_.get(), quantised(part).data(), count)
                                         : sf_write_float(file_.get(), part.data(), count);
    if (written != count || sf_error(file_.get()) != SF_ERR_NO_ERROR)
      fail(errno != 0 ? std::generic_category().message(errno) : sf_strerror(file_.get()));
    frames_since_header_ += count / channels_;
  }
  if (appear_ == Appear::at_once && frames_since_header_ >= rate_ / 4) {
    sf_command(file_.get(), SFC_UPDATE_HEADER_NOW, nullptr, 0);
    frames_since_header_ = 0;
  }
}

void AudioWriter::finish() {
  // Both libraries drop the errors of these last writes.
  const auto check_space = [this] {
    if (errno == ENOSPC || errno == EFBIG || errno == EDQUOT) fail(std::generic_category().message(errno));
  };
  errno = 0;
  const int status = sf_close(file_.release());
  check_space();
  if (status != 0) fail(sf_error_number(status));
  if (pending_) write_full_tags(pending_->descriptor(), late_tags_);
  check_space();
  if (pending_ && appear_ == Appear::when_complete) pending_->commit();
  if (clipped_ > 0) {
    caller_.warn(
        fmt::format("the output would clip by {:.1f} dB, so {} samples were limited at full scale; lower the gain, or "
                    "render with --normalize",
                    20 * std::log10(peak_), clipped_));
  }
}

}  // namespace echoform::media
