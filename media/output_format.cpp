#include "media/output_format.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "media/caller.hpp"

namespace echoform::media {
namespace {

/// The encodings that lose least of the source's, best first.
std::vector<int> encodings_like(int format) {
  const int encoding = format & SF_FORMAT_SUBMASK;
  switch (encoding) {
    case SF_FORMAT_PCM_S8:
    case SF_FORMAT_PCM_U8: return {encoding, SF_FORMAT_PCM_U8, SF_FORMAT_PCM_S8, SF_FORMAT_PCM_16};
    case SF_FORMAT_PCM_16:
    case SF_FORMAT_ULAW:
    case SF_FORMAT_ALAW:
    case SF_FORMAT_IMA_ADPCM:
    case SF_FORMAT_MS_ADPCM:
    case SF_FORMAT_GSM610:
    case SF_FORMAT_ALAC_16: return {encoding, SF_FORMAT_PCM_16};
    case SF_FORMAT_PCM_24:
    case SF_FORMAT_PCM_32:
    case SF_FORMAT_FLOAT:
    case SF_FORMAT_DOUBLE:
    case SF_FORMAT_ALAC_20:
    case SF_FORMAT_ALAC_24:
    case SF_FORMAT_ALAC_32: return {encoding, SF_FORMAT_PCM_24};
    default: return {SF_FORMAT_FLOAT, SF_FORMAT_PCM_24};
  }
}

/// A recording, or a file that may pass 4 GB with its tail.
bool may_outgrow_wav(const Description& source) {
  const int64_t bytes_per_sample = (source.format & SF_FORMAT_SUBMASK) == SF_FORMAT_DOUBLE ? 8 : 4;
  return !source.frames ||
         (*source.frames + int64_t{120} * source.rate) * source.channels * bytes_per_sample > 0xF0000000;
}

}  // namespace

int container_for(const std::string& path) {
  static const std::map<std::string, int> containers{
      {".wav", SF_FORMAT_WAV},
      {".bwf", SF_FORMAT_WAV},
      {".rf64", SF_FORMAT_RF64},
      {".w64", SF_FORMAT_W64},
      {".flac", SF_FORMAT_FLAC},
      {".aif", SF_FORMAT_AIFF},
      {".aiff", SF_FORMAT_AIFF},
      {".aifc", SF_FORMAT_AIFF},
      {".caf", SF_FORMAT_CAF},
      {".au", SF_FORMAT_AU},
      {".snd", SF_FORMAT_AU},
      {".ogg", SF_FORMAT_OGG | SF_FORMAT_VORBIS},
      {".oga", SF_FORMAT_OGG | SF_FORMAT_VORBIS},
      {".opus", SF_FORMAT_OGG | SF_FORMAT_OPUS},
      {".mp3", SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III},
  };
  if (path == "-") return SF_FORMAT_RAW | SF_ENDIAN_LITTLE;
  std::string extension = std::filesystem::path(path).extension().string();
  for (char& c : extension) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  const auto found = containers.find(extension);
  if (found == containers.end()) {
    throw NameError(fmt::format(
        "cannot write '{}': end its name in .wav, .flac, .aiff, .caf, .w64, .rf64, .au, .ogg, .opus or .mp3", path));
  }
  return found->second;
}

int format_for(int container, const Description& source) {
  const auto rate_in = [&](std::initializer_list<int> rates) {
    return std::find(rates.begin(), rates.end(), source.rate) != rates.end();
  };
  const int codec = container & SF_FORMAT_SUBMASK;
  if ((codec == SF_FORMAT_OPUS && !rate_in({8000, 12000, 16000, 24000, 48000})) ||
      (codec == SF_FORMAT_MPEG_LAYER_III && !rate_in({8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000}))) {
    throw std::runtime_error(
        fmt::format("{} has no rate of {} Hz; resample the input to 48000 Hz, or write .ogg or .flac",
                    codec == SF_FORMAT_OPUS ? "Opus" : "MP3", source.rate));
  }
  if (container == SF_FORMAT_WAV && may_outgrow_wav(source)) container = SF_FORMAT_RF64;
  if (container == SF_FORMAT_WAV && source.channels > 2) container = SF_FORMAT_WAVEX;
  const bool piped = (container & SF_FORMAT_TYPEMASK) == SF_FORMAT_RAW;
  for (const int encoding : codec != 0 ? std::vector{codec} : encodings_like(source.format)) {
    const SF_INFO info{.samplerate = source.rate, .channels = source.channels, .format = container | encoding};
    if (piped && (encoding < SF_FORMAT_PCM_16 || encoding > SF_FORMAT_DOUBLE)) continue;
    if (sf_format_check(&info) == SF_TRUE) return info.format;
  }
  throw std::runtime_error(fmt::format("that format cannot hold {} channel(s) at {} Hz; write a .wav file instead",
                                       source.channels, source.rate));
}

std::optional<double> lossy_compression(int format) {
  switch (format & SF_FORMAT_SUBMASK) {
    case SF_FORMAT_MPEG_LAYER_III: return 0;  // LAME's -V0
    case SF_FORMAT_VORBIS: return 0.2;        // -q8
    case SF_FORMAT_OPUS: return 0.6;          // about 100 kb/s a channel
    default: return std::nullopt;
  }
}

int integer_bits(int format) {
  switch (format & SF_FORMAT_SUBMASK) {
    case SF_FORMAT_FLOAT:
    case SF_FORMAT_DOUBLE:
    case SF_FORMAT_VORBIS:
    case SF_FORMAT_OPUS:
    case SF_FORMAT_MPEG_LAYER_III: return 0;
    case SF_FORMAT_PCM_S8:
    case SF_FORMAT_PCM_U8: return 8;
    case SF_FORMAT_ALAC_20: return 20;
    case SF_FORMAT_PCM_24:
    case SF_FORMAT_ALAC_24: return 24;
    case SF_FORMAT_PCM_32:
    case SF_FORMAT_ALAC_32: return 32;
    default: return 16;
  }
}

}  // namespace echoform::media
