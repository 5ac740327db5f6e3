#include "media/reader.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>

#include <algorithm>
#include <bit>
#include <cerrno>

#include "media/channel_order.hpp"
#include "media/child.hpp"
#include "media/chunks.hpp"
#include "media/decoders/pipe.hpp"
#include "media/ffmpeg/contents.hpp"
#include "media/metadata/tags.hpp"
#include "media/output_format.hpp"
#include "media/resampler.hpp"
#include "media/result_mark.hpp"
#include "media/sniff.hpp"

namespace echoform::media {
namespace {

/// A capture of a stream starts in mid-frame, and some taggers pad a file with zeros.
constexpr int64_t most_junk_before_mp3 = 1 << 17;

/// None for a file that takes ffmpeg.
Parts native_parts(const Bytes& file, Description& description) {
  const std::string head = file.read(0, sniffed_bytes);
  if (dialect_of(head)) return chunked_parts(file, description);
  if (head.starts_with(".snd")) return au_parts(file);
  if (head.starts_with("OggS")) return ogg_parts(file);
  if (!foreign_format(head).empty()) return {};
  Parts parts = flac_parts(file);
  if (parts.empty()) parts = mp3_parts(file, id3_length(head) > 0 ? most_junk_before_mp3 : 0);
  // libsndfile would hand what starts like MPEG audio to a decoder that prints its doubts.
  if (parts.empty() && !head.starts_with('\xFF') && id3_length(head) == 0) parts = sndfile_parts(file, description);
  if (parts.empty()) parts = mp3_parts(file, most_junk_before_mp3);
  return parts;
}

void check_shape(Shape shape) {
  if (shape.channels > max_file_channels)
    throw std::runtime_error(
        fmt::format("it has {} channels; split it into files of at most {}", shape.channels, max_file_channels));
  if (shape.rate < 1000 || shape.rate > 768000)
    throw std::runtime_error(fmt::format("it has a rate of {} Hz; resample it to between 1 and 768 kHz", shape.rate));
}

/// Mono is heard on both sides of a wider stream.
void rearrange(std::span<const float> samples, size_t from_channels, size_t to_channels, std::vector<float>& out) {
  const size_t frames = samples.size() / from_channels;
  out.assign(frames * to_channels, 0.0F);
  for (size_t i = 0; i < frames; ++i) {
    float* frame = &out[i * to_channels];
    std::copy_n(&samples[i * from_channels], std::min(from_channels, to_channels), frame);
    if (from_channels == 1) frame[1] = frame[0];
  }
}

std::string time_in_words(double seconds) {
  const auto whole = static_cast<int64_t>(seconds);
  return seconds < 60 ? fmt::format("{:.1f} s", seconds) : fmt::format("{} min {} s", whole / 60, whole % 60);
}

}  // namespace

struct AudioReader::State {
  Descriptor file;
  /// Set while WAV is read as it flows.
  std::unique_ptr<Pipe> pipe;
  int track = 0;
  Parts parts;
  size_t next_part = 0;
  Flaws flaws;
  std::unique_ptr<Decoder> decoder;
  /// These bring a part to the rate and the channels of the whole.
  std::unique_ptr<Resampler> resampler;
  std::vector<float> rearranged;
  std::span<const float> unread;
  int64_t frames = 0;
  bool ended = false;
};

AudioReader::AudioReader(const std::string& path, Caller caller)
    : path_(path),
      name_(path == "-" ? "standard input" : "'" + path + "'"),
      caller_(std::move(caller)),
      state_(std::make_unique<State>()) {
  try {
    open(path);
    describe_parts();
    if (const auto kind = tagged_as(description_.format)) read_tags(state_->file.get(), *kind, description_);
  } catch (const std::runtime_error& error) {
    fail(error);
  }
}

AudioReader::~AudioReader() = default;

void AudioReader::fail(const std::exception& reason) const {
  if (stopping()) throw std::runtime_error("interrupted; no file was changed");
  throw std::runtime_error(fmt::format("cannot read {}: {}", name_, reason.what()));
}

void AudioReader::open(const std::string& path) {
  Descriptor& file = state_->file;
  file = Descriptor(path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 3) : ::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status {};
  if (!file.valid() || fstat(file.get(), &status) != 0) throw std::runtime_error(system_reason() + "; check the path");
  if (S_ISDIR(status.st_mode) || S_ISCHR(status.st_mode))
    throw std::runtime_error(fmt::format("it is a {}; give an audio file or a pipe",
                                         S_ISDIR(status.st_mode) ? "folder" : "terminal or device"));
  if (!S_ISREG(status.st_mode)) {
    auto pipe = std::make_unique<Pipe>(std::move(file), [this] { return stopping(); });
    if (const auto part = pipe->wav_part(description_)) {
      state_->parts = {*part};
      state_->pipe = std::move(pipe);
      return;
    }
    file = pipe->rest_as_file();
  }
  open_file();
}

void AudioReader::open_file() {
  const Bytes file(state_->file.get());
  if (file.size() == 0 || stopping()) throw std::runtime_error("it is empty; give an audio file");
  fingerprint_ = file.size();
  state_->parts = native_parts(file, description_);
  // libsndfile misreads loud noise in 32-bit ALAC.
  const bool doubtful = !state_->parts.empty() && (state_->parts[0].format & SF_FORMAT_SUBMASK) == SF_FORMAT_ALAC_32;
  if (!state_->parts.empty() && !doubtful) return;
  if (has_ffmpeg()) return open_with_ffmpeg();
  if (doubtful) return;
  const std::string_view kind = foreign_format(file.read(0, sniffed_bytes));
  throw std::runtime_error(kind.empty()
                               ? fmt::format("it is damaged, or in a format that takes ffmpeg; {}", install_ffmpeg)
                               : fmt::format("it is {}, which takes ffmpeg; {}", kind, install_ffmpeg));
}

void AudioReader::open_with_ffmpeg() {
  const StopCheck stop_check = [this] { return stopping(); };
  if (!description_.contents) {
    description_ = {};
    probe(std::move(state_->file), stop_check, description_);
  }
  const std::vector<Stream> sound = description_.contents->of_kind(Stream::Kind::sound);
  for (const Stream& track : sound) check_shape(track.shape);
  state_->parts = {ffmpeg_part(description_.contents, sound.at(state_->track), stop_check)};
}

/// Parts that differ are all brought to the highest rate and the most channels, which loses nothing.
void AudioReader::describe_parts() {
  Shape whole;
  for (const Part& part : state_->parts) {
    check_shape(part.shape);
    whole = {std::max(whole.rate, part.shape.rate), std::max(whole.channels, part.shape.channels)};
  }
  double frames = 0;
  bool known = true;
  for (const Part& part : state_->parts) {
    frames += static_cast<double>(part.frames.value_or(0)) * whole.rate / part.shape.rate;
    known = known && part.frames;
  }
  constexpr double most_frames = 1e15;
  description_.rate = whole.rate;
  description_.channels = whole.channels;
  description_.format = state_->parts[0].format;
  description_.frames = known && frames < most_frames ? std::optional(static_cast<int64_t>(frames)) : std::nullopt;
  if (description_.contents || tagged_as(description_.format))
    description_.channel_map = usual_channel_map(whole.channels);
  if (std::ssize(description_.channel_map) != whole.channels) description_.channel_map.clear();
}

int AudioReader::tracks() const {
  return description_.contents ? static_cast<int>(description_.contents->of_kind(Stream::Kind::sound).size()) : 1;
}

void AudioReader::start_next_track() {
  const int track = state_->track + 1;
  state_ = std::make_unique<State>();
  state_->track = track;
  open_with_ffmpeg();
  describe_parts();
}

bool AudioReader::start_next_part() {
  State& state = *state_;
  if (state.next_part == state.parts.size() && state.pipe && !state.pipe->empty()) {
    // After the sound of a pipe come its last chunks, and perhaps more files.
    state.file = state.pipe->rest_as_file();
    const Bytes rest(state.file.get());
    std::vector<ChunkPlace> chunks;
    Description unused;
    state.parts = chunked_parts(rest.part(list_chunks(rest, 0, wav_dialect, chunks)), unused);
    state.next_part = 0;
    const auto holds_markers = [](const ChunkPlace& chunk) { return chunk.id == "cue " || chunk.id == "smpl"; };
    state.flaws.metadata_came_late = std::any_of(chunks.begin(), chunks.end(), holds_markers);
  }
  if (state.next_part == state.parts.size()) return false;
  const Part& part = state.parts[state.next_part++];
  check_shape(part.shape);
  state.decoder = part.open(state.flaws);
  state.resampler = std::make_unique<Resampler>(part.shape.rate, description_.rate, part.shape.channels);
  return true;
}

std::span<const float> AudioReader::next_piece() {
  State& state = *state_;
  state.flaws.now_s = static_cast<double>(state.frames) / description_.rate;
  while (state.decoder || start_next_part()) {
    const auto decoded = state.decoder->next();
    if (decoded.empty()) state.decoder.reset();
    const auto piece = decoded.empty() ? state.resampler->finish() : state.resampler->convert(decoded);
    if (piece.empty()) continue;
    const int channels = state.parts[state.next_part - 1].shape.channels;
    if (channels == description_.channels) return piece;
    rearrange(piece, channels, description_.channels, state.rearranged);
    return state.rearranged;
  }
  state.ended = true;
  if (!stopping()) report_flaws();
  return {};
}

void AudioReader::report_flaws() {
  const Flaws& flaws = state_->flaws;
  flawed_ = flawed_ || flaws.damaged_places > 0 || flaws.truncated || state_->parts.size() > 1;
  const std::string name = tracks() > 1 ? fmt::format("sound track {} of {}", state_->track + 1, name_) : name_;
  if (flaws.damaged_places > 0) {
    const std::string more =
        flaws.damaged_places > 1 ? fmt::format(" and in {} more place(s)", flaws.damaged_places - 1) : "";
    caller_.warn(fmt::format("{} is damaged at {}{}; the sound there is lost, and all the rest is used", name,
                             time_in_words(flaws.first_damage_s), more));
  }
  if (flaws.truncated) caller_.warn(name + " is truncated: it ends before its header says; using what is there");
  if (flaws.longer_than_stated)
    caller_.warn(fmt::format("{} has more sound than its header says, as after a crash; using all {}", name,
                             time_in_words(flaws.now_s)));
  if (flaws.metadata_came_late)
    caller_.warn(name + " has markers after its sound, too late to be kept; give it as a file");
}

std::span<float> AudioReader::read(std::span<float> samples) {
  State& state = *state_;
  const size_t channels = description_.channels;
  const size_t wanted = samples.size() / channels * channels;
  size_t filled = 0;
  try {
    while (filled < wanted && !state.ended) {
      if (state.unread.empty()) state.unread = next_piece();
      const size_t count = std::min(wanted - filled, state.unread.size());
      std::copy_n(state.unread.begin(), count, samples.subspan(filled).begin());
      state.unread = state.unread.subspan(count);
      state.frames += static_cast<int64_t>(count / channels);
      filled += count;
    }
  } catch (const std::runtime_error& error) {
    fail(error);
  }
  for (const float sample : samples.first(filled))
    fingerprint_ = hashed_on(fingerprint_, std::bit_cast<uint32_t>(sample));
  return samples.first(filled);
}

std::optional<Bytes> AudioReader::file_as(const Container& container) const {
  const Descriptor& file = description_.contents ? description_.contents->file : state_->file;
  if (flawed_ || !file.valid() || !is_format_of(container, path_, description_)) return std::nullopt;
  return Bytes(file.get());
}

double AudioReader::progress() const {
  const int64_t total = description_.frames.value_or(0);
  return total > 0 ? std::min(static_cast<double>(state_->frames) / static_cast<double>(total), 1.0) : 0;
}

}  // namespace echoform::media
