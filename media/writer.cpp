#include "media/writer.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "media/ffmpeg/encoder.hpp"
#include "media/metadata/left_out.hpp"
#include "media/resampler.hpp"
#include "media/result_mark.hpp"

namespace echoform::media {
namespace {

/// How much of a take's end a header may not yet count.
constexpr double secure_every_s = 0.25;

std::unique_ptr<Encoder> encoder_for(const Target& target) {
  const int type = target.container.type;
  if (type == SF_FORMAT_WAV || type == SF_FORMAT_RF64) return wav_encoder(target);
  if (type != 0) return sndfile_encoder(target);
  if (!has_ffmpeg())
    throw std::runtime_error(fmt::format("that format takes ffmpeg; {}, or write .wav, .flac or .mp3", install_ffmpeg));
  return ffmpeg_encoder(target);
}

}  // namespace

void refuse_same_file(const std::string& input, const std::string& output) {
  std::error_code missing;
  if (output != "-" && std::filesystem::equivalent(input == "-" ? "/dev/stdin" : input, output, missing))
    throw NameError(fmt::format("'{}' is also the input; give the output another name", output));
}

template <class Work>
void AudioWriter::naming_failure(const Work& work) {
  try {
    work();
  } catch (const std::runtime_error& error) {
    if (caller_.stopping() && appear_ != Appear::at_once) throw std::runtime_error("interrupted; no file was changed");
    throw std::runtime_error(fmt::format("cannot write '{}': {}", path_, error.what()));
  }
}

AudioWriter::AudioWriter(const std::string& path, Description source, Caller caller, Appear appear)
    : path_(path),
      source_(std::move(source)),
      caller_(std::move(caller)),
      appear_(appear),
      container_(container_for(path, source_)) {
  const bool stream = path == "-";
  if (stream && isatty(caller_.standard_output) != 0)
    throw NameError("'-' would write audio to the terminal; pipe it into a program, or name a file");
  if (!stream) pending_ = std::make_unique<PendingFile>(path);
  const int descriptor = stream ? caller_.standard_output : pending_->descriptor();
  const StopCheck stopping = [this] { return given_up_ || caller_.stopping(); };
  naming_failure([&] {
    encoder_ = encoder_for({container_, source_, descriptor, stream, appear == Appear::at_once, stopping});
  });

  if (const int rate = rate_for(container_, source_.rate); rate != source_.rate) {
    resampler_ = std::make_unique<Resampler>(source_.rate, rate, source_.channels);
    caller_.tell(fmt::format("'{}' will be at {} Hz, since its format has no rate of {} Hz", path, rate, source_.rate));
  }
  if (pending_ && appear == Appear::at_once) commit(PendingFile::Earlier::numbered);
}

AudioWriter::~AudioWriter() = default;

bool AudioWriter::lossy() const { return encoder_->lossy(); }

void AudioWriter::commit(PendingFile::Earlier earlier) {
  const auto aside = pending_->commit(earlier);
  if (!aside) return;
  const std::filesystem::path given(path_);
  const bool beside_it = !std::filesystem::is_symlink(given);
  const std::filesystem::path shown = beside_it ? given.parent_path() / aside->filename() : *aside;
  caller_.tell(fmt::format("the earlier '{}' is now '{}'", path_, shown.string()));
}

void AudioWriter::count_clipped(std::span<const float> samples) {
  for (const float sample : samples) {
    if (!(std::abs(sample) > 1)) continue;
    peak_ = std::max(peak_, std::abs(sample));
    ++clipped_;
  }
}

void AudioWriter::write(std::span<const float> samples) {
  if (samples.empty()) return;
  if (encoder_->limits()) count_clipped(samples);
  if (first_track_) frames_ += std::ssize(samples) / source_.channels;
  naming_failure([&] {
    try {
      encoder_->write(resampler_ ? resampler_->convert(samples) : samples);
    } catch (const std::runtime_error&) {
      // A take keeps all that did fit on the disk.
      if (appear_ == Appear::at_once) encoder_->secure();
      throw;
    }
    if (appear_ != Appear::at_once || static_cast<double>(frames_ - frames_secured_) < secure_every_s * source_.rate)
      return;
    encoder_->secure();
    frames_secured_ = frames_;
  });
}

bool AudioWriter::next_track(AudioReader& reader) {
  input_fingerprint_ = reader.fingerprint();
  bool goes_on = false;
  naming_failure([&] { goes_on = encoder_->next_track(); });
  if (!goes_on) return false;
  first_track_ = false;
  reader.start_next_track();
  return true;
}

void AudioWriter::finish() {
  naming_failure([&] {
    if (resampler_) encoder_->write(resampler_->finish());
    encoder_->finish(frames_);
  });
  if (pending_ && appear_ != Appear::at_once) publish();
  report();
}

void AudioWriter::finish_unchanged(const AudioReader& reader) {
  const auto original = pending_ && lossy() ? reader.file_as(container_) : std::nullopt;
  if (!original) return finish();
  encoder_.reset();
  pending_ = std::make_unique<PendingFile>(path_);
  constexpr int64_t piece_bytes = 1 << 20;
  for (int64_t at = 0; at < original->size(); at += piece_bytes) pending_->write(original->read(at, piece_bytes));
  publish();
}

void AudioWriter::publish() {
  const int file = pending_->descriptor();
  const bool expendable = appear_ == Appear::by_force || is_earlier_result(pending_->path(), file, input_fingerprint_);
  mark_as_result(file, pending_->path(), input_fingerprint_);
  commit(expendable ? PendingFile::Earlier::replaced : PendingFile::Earlier::backed_up);
}

void AudioWriter::report() {
  const std::string name = pending_ ? "'" + path_ + "'" : "the output";
  if (clipped_ > 0) {
    caller_.warn(
        fmt::format("{} would clip by {:.1f} dB, so {} samples were limited at full scale; lower the gain, or use "
                    "render's --normalize or clean's --loudness",
                    name, 20 * std::log10(peak_), clipped_));
  }
  // Nobody expects a stream of samples to hold more.
  if (!pending_) return;
  std::vector<std::string> names = left_out(source_, container_);
  std::ranges::copy(encoder_->left_out(), std::back_inserter(names));
  if (!names.empty()) caller_.warn(fmt::format("{} cannot hold, and so leaves out: {}", name, fmt::join(names, ", ")));
}

}  // namespace echoform::media
