#include "media/reader.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/ioctl.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <sstream>

#include "media/channel_order.hpp"
#include "media/pending_file.hpp"

namespace echoform::media {
namespace {

/// Looks into a pipe without taking anything out.
bool pipe_holds_wav(int descriptor) {
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0) return false;
  const Descriptor from(ends[0]);
  const Descriptor to(ends[1]);
  std::array<char, 4> magic{};
  return tee(descriptor, to.get(), magic.size(), 0) == 4 && read(from.get(), magic.data(), magic.size()) == 4 &&
         std::string_view(magic.data(), 4) == "RIFF";
}

Descriptor copy_to_temporary(int source, const StopCheck& stopping) {
  Descriptor copy = temporary_file();
  std::vector<char> bytes(1U << 16U);
  while (const size_t count = read_from_pipe(source, bytes, stopping)) {
    if (!write_all(copy.get(), {bytes.data(), count})) throw_temporary_full();
  }
  lseek(copy.get(), 0, SEEK_SET);
  return copy;
}

std::string_view foreign_format(std::string_view head) {
  if (head.substr(4, 4) == "ftyp") return head.substr(8, 3) == "M4A" ? "an M4A file" : "an MP4 or QuickTime file";
  if (head.starts_with("\x1A\x45\xDF\xA3")) return "a Matroska or WebM file";
  if (head.substr(8, 4) == "AVI ") return "an AVI video";
  if (head.starts_with("\x30\x26\xB2\x75")) return "a Windows Media file";
  if (head.starts_with("\xFF\xF1") || head.starts_with("\xFF\xF9")) return "an AAC file";
  if (head.starts_with("FLV")) return "a Flash video";
  if (head.starts_with("wvpk")) return "a WavPack file";
  if (head.starts_with("#!AMR")) return "an AMR file";
  return {};
}

/// The length that the header claims for the audio, where the file is shorter. libsndfile tells only its log.
std::optional<uint64_t> claimed_bytes(SNDFILE* file) {
  std::array<char, 8192> log{};
  sf_command(file, SFC_GET_LOG_INFO, log.data(), log.size());
  std::istringstream lines(log.data());
  for (std::string line; std::getline(lines, line);) {
    const size_t mark = line.find("(should be ");
    const size_t colon = line.find(':');
    const auto names = [&](std::string_view chunk) { return line.find(chunk) < colon; };
    if (mark == std::string::npos || colon > mark ||
        !(names("data") || names("SSND") || names("Data Size") || names("riff") || names("Riff size")))
      continue;
    const uint64_t claimed = std::strtoull(&line[colon + 1], nullptr, 10);
    if (claimed > std::strtoull(&line[mark + 11], nullptr, 10) + 1) return claimed;
  }
  return std::nullopt;
}

}  // namespace

AudioReader::AudioReader(const std::string& path, Caller caller)
    : name_(path == "-" ? "standard input" : "'" + path + "'"), caller_(std::move(caller)) {
  descriptor_ = Descriptor(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status {};
  if (!descriptor_.valid() || fstat(descriptor_.get(), &status) != 0)
    throw std::runtime_error(fmt::format("cannot read {}: {}; check the path", name_, std::strerror(errno)));
  if (S_ISDIR(status.st_mode) || S_ISCHR(status.st_mode))
    throw std::runtime_error(fmt::format("cannot read {}: it is a {}; give an audio file or a pipe", name_,
                                         S_ISDIR(status.st_mode) ? "folder" : "terminal or device"));
  // WAV can be read as it flows. Other formats need to seek.
  if (!S_ISREG(status.st_mode) && wait_for_input(descriptor_.get(), stopping()) && !pipe_holds_wav(descriptor_.get()))
    descriptor_ = copy_to_temporary(descriptor_.get(), stopping());
  if (caller_.stopping()) throw std::runtime_error("interrupted; no file was changed");

  SF_INFO info{};
  open_samples(info);
  if (info.channels > max_file_channels)
    throw std::runtime_error(
        fmt::format("{} has {} channels; split it into files of at most {}", name_, info.channels, max_file_channels));
  if (info.samplerate < 1000 || info.samplerate > 768000)
    throw std::runtime_error(
        fmt::format("{} has a rate of {} Hz; resample it to between 1 and 768 kHz", name_, info.samplerate));
  description_ = {.rate = info.samplerate, .channels = info.channels, .format = info.format};
  read_metadata();
  check_length(info);
}

void AudioReader::open_samples(SF_INFO& info) {
  // libsndfile closes a descriptor that it fails on, so it gets one of its own.
  const int own = dup(descriptor_.get());
  file_.reset(sf_open_fd(own, SFM_READ, &info, SF_TRUE));
  if (!file_) explain_unreadable();
}

void AudioReader::explain_unreadable() const {
  std::string head(16, '\0');
  if (pread(descriptor_.get(), head.data(), head.size(), 0) == 0)
    throw std::runtime_error(fmt::format("{} is empty; give an audio file", name_));
  const std::string source = name_.starts_with('\'') ? name_ : "FILE";
  std::string reason = sf_strerror(nullptr);
  if (reason.ends_with('.')) reason.pop_back();
  if (const auto format = foreign_format(head); !format.empty()) reason = fmt::format("it is {}", format);
  throw std::runtime_error(fmt::format(
      "cannot read {}: {}; convert it with: ffmpeg -i {} -vn -c:a pcm_f32le converted.wav", name_, reason, source));
}

void AudioReader::read_metadata() {
  for (int kind = SF_STR_FIRST; kind <= SF_STR_LAST; ++kind) {
    if (const char* text = sf_get_string(file_.get(), kind)) description_.tags.basic[kind] = text;
  }
  if (lseek(descriptor_.get(), 0, SEEK_CUR) >= 0) read_full_tags(descriptor_.get(), description_.tags);
  if (SF_BROADCAST_INFO broadcast{};
      sf_command(file_.get(), SFC_GET_BROADCAST_INFO, &broadcast, sizeof broadcast) == SF_TRUE)
    description_.broadcast = broadcast;
  if (SF_CUES cues{}; sf_command(file_.get(), SFC_GET_CUE, &cues, sizeof cues) == SF_TRUE && cues.cue_count > 0)
    description_.cues = cues;
  std::vector<int> map(description_.channels);
  if (sf_command(file_.get(), SFC_GET_CHANNEL_MAP_INFO, map.data(), static_cast<int>(map.size() * sizeof(int))) ==
      SF_TRUE)
    description_.channel_map = map;
}

void AudioReader::check_length(SF_INFO info) {
  if (info.seekable != 0 && info.frames < SF_COUNT_MAX) description_.frames = info.frames;
  const auto claimed = claimed_bytes(file_.get());
  // A writer that cannot seek back leaves a length of nearly 2 or 4 GB in the header.
  const bool placeholder = claimed && (*claimed & 0x7FFFF000) == 0x7FFFF000;
  if (claimed && !placeholder) warn_truncated();

  // Such a stream can outgrow that length, so the rest of a pipe is read as bare samples.
  const int encoding = info.format & SF_FORMAT_SUBMASK;
  const bool endless = info.seekable == 0 && (info.frames == 0 || info.frames * info.channels >= 0x7FFFF000 / 8);
  if (endless && encoding >= SF_FORMAT_PCM_16 && encoding <= SF_FORMAT_DOUBLE) {
    info.format = SF_FORMAT_RAW | SF_ENDIAN_LITTLE | encoding;
    open_samples(info);
  }
}

void AudioReader::warn_truncated() {
  if (!std::exchange(warned_, true))
    caller_.warn(name_ + " is truncated: it ends before its header says; using what is there");
}

std::span<float> AudioReader::read(std::span<float> samples) {
  if (lseek(descriptor_.get(), 0, SEEK_CUR) < 0) {
    // libsndfile would wait for more than the pipe holds, and could not be stopped.
    int ready = 0;
    if (!wait_for_input(descriptor_.get(), stopping())) return {};
    ioctl(descriptor_.get(), FIONREAD, &ready);
    samples = samples.first(std::clamp<size_t>(ready / sizeof(double), description_.channels, samples.size()));
  }
  const sf_count_t frames =
      sf_readf_float(file_.get(), samples.data(), static_cast<sf_count_t>(samples.size()) / description_.channels);
  position_ += frames;
  if (frames == 0 && !caller_.stopping()) {
    // An MP3's length can be an estimate.
    const bool exact = (description_.format & SF_FORMAT_TYPEMASK) != SF_FORMAT_MPEG;
    const auto expected = static_cast<double>(description_.frames.value_or(0));
    if (static_cast<double>(position_) < expected * (exact ? 1 : 0.95) || sf_error(file_.get()) != SF_ERR_NO_ERROR)
      warn_truncated();
  }
  samples = samples.first(frames * description_.channels);
  reorder_channels(samples, description_.format, description_.channels, Towards::program);
  return samples;
}

double AudioReader::progress() const {
  const int64_t total = description_.frames.value_or(0);
  return total > 0 ? static_cast<double>(position_) / static_cast<double>(total) : 0;
}

}  // namespace echoform::media
