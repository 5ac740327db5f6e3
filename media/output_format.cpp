#include "media/output_format.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "media/caller.hpp"
#include "media/decoders/sndfile.hpp"
#include "media/ffmpeg/encoder.hpp"
#include "media/sniff.hpp"

namespace echoform::media {
namespace {

constexpr auto all_fields = Capacity::Fields::all;
constexpr size_t any_number = SIZE_MAX;

constexpr Capacity wav_holds{
    .fields = all_fields, .pictures = true, .markers = any_number, .loops = true, .id3 = true, .family = Family::wav};
/// A marker's id is a positive 16-bit number, and loops need four.
constexpr Capacity aiff_holds{
    .fields = all_fields, .pictures = true, .markers = 32763, .loops = true, .id3 = true, .family = Family::aiff};
constexpr Capacity caf_holds{
    .fields = Capacity::Fields::basic, .markers = any_number, .loops = true, .family = Family::caf};
/// Chapters in Vorbis comments are numbered with three digits.
constexpr Capacity xiph_holds{.fields = all_fields, .pictures = true, .markers = 1000};
/// Two levels of tables with 255 entries each.
constexpr Capacity id3_holds{.fields = all_fields, .pictures = true, .markers = size_t{255} * 255, .id3 = true};
constexpr Capacity album_holds{.fields = all_fields, .pictures = true, .markers = any_number, .several_tracks = true};
constexpr Capacity film_holds{
    .fields = all_fields, .pictures = true, .markers = any_number, .several_tracks = true, .video = true};
constexpr Capacity webm_holds{.fields = all_fields, .markers = any_number, .several_tracks = true, .video = true};

constexpr std::array containers{
    Container{".wav .wave .bwf ", SF_FORMAT_WAV, "", wav_holds},
    Container{".rf64 ", SF_FORMAT_RF64, "", wav_holds},
    Container{".w64 ", SF_FORMAT_W64, "", {.family = Family::w64}},
    Container{".aiff .aif .aifc ", SF_FORMAT_AIFF, "", aiff_holds},
    Container{".caf ", SF_FORMAT_CAF, "", caf_holds},
    Container{".au .snd ", SF_FORMAT_AU},
    Container{".flac ", SF_FORMAT_FLAC, "", xiph_holds},
    Container{".ogg .oga ", SF_FORMAT_OGG | SF_FORMAT_VORBIS, "", xiph_holds},
    Container{".opus ", SF_FORMAT_OGG | SF_FORMAT_OPUS, "", xiph_holds},
    Container{".mp3 ", SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III, "", id3_holds},
    Container{".m4a .m4b ", 0, "ipod", album_holds},
    Container{".aac ", 0, "adts", id3_holds},
    Container{".wma ", 0, "asf", {.fields = all_fields, .markers = any_number}},
    Container{".mka ", 0, "matroska", album_holds},
    Container{".mp4 .m4v ", 0, "mp4", film_holds},
    Container{".mov ", 0, "mov", film_holds},
    Container{".mkv ", 0, "matroska", film_holds},
    Container{".webm ", 0, "webm", webm_holds},
};
constexpr Container wav_stream{"", SF_FORMAT_WAV};
constexpr Container flac_in_ogg{"", 0, "ogg", xiph_holds};

const Container* container_named(const std::filesystem::path& path) {
  const std::string listed = extension_of(path) + " ";
  const auto lists = [&](const Container& container) {
    return container.extensions.find(listed) != std::string_view::npos;
  };
  const auto* found = std::find_if(containers.begin(), containers.end(), lists);
  return listed.size() > 2 && found != containers.end() ? found : nullptr;
}

/// The encodings that lose least of the source's, best first. A codec that loses sound is not used a second time.
std::vector<int> encodings_like(const Description& source) {
  const int encoding = source.format & SF_FORMAT_SUBMASK;
  switch (encoding) {
    case SF_FORMAT_PCM_S8:
    case SF_FORMAT_PCM_U8: return {encoding, SF_FORMAT_PCM_U8, SF_FORMAT_PCM_S8, SF_FORMAT_PCM_16};
    case SF_FORMAT_PCM_16:
    case SF_FORMAT_ULAW:
    case SF_FORMAT_ALAW:
    case SF_FORMAT_ALAC_16: return {encoding, SF_FORMAT_PCM_16};
    case SF_FORMAT_IMA_ADPCM:
    case SF_FORMAT_MS_ADPCM:
    case SF_FORMAT_GSM610: return {SF_FORMAT_PCM_16};
    case SF_FORMAT_PCM_24:
    case SF_FORMAT_PCM_32:
    case SF_FORMAT_FLOAT:
    case SF_FORMAT_DOUBLE: return {encoding, SF_FORMAT_PCM_24};
    // libsndfile corrupts ALAC of over 16 bits: 20-bit stereo always, and the others on loud noise.
    case SF_FORMAT_ALAC_20:
    case SF_FORMAT_ALAC_24: return {SF_FORMAT_PCM_24};
    case SF_FORMAT_ALAC_32: return {SF_FORMAT_PCM_32, SF_FORMAT_PCM_24};
    default: return {SF_FORMAT_FLOAT, SF_FORMAT_PCM_24};
  }
}

}  // namespace

const Container& container_for(const std::string& path) {
  if (path == "-") return wav_stream;
  if (const Container* container = container_named(path)) return *container;
  throw NameError(
      fmt::format("cannot write '{}': end its name in .wav, .flac, .aiff, .caf, .w64, .rf64, .au, .ogg, .opus, .mp3, "
                  ".m4a, .aac, .wma or .mka, or for a video .mp4, .mov, .mkv or .webm",
                  path));
}

const Container& container_for(const std::string& path, const Description& source) {
  const Container& named = container_for(path);
  const bool from_flac_in_ogg = source.contents && source.contents->format == "ogg" &&
                                source.contents->of_kind(Stream::Kind::sound)[0].codec == "flac";
  return from_flac_in_ogg && named.type == (SF_FORMAT_OGG | SF_FORMAT_VORBIS) ? flac_in_ogg : named;
}

std::filesystem::path writable_name(const std::filesystem::path& input) {
  std::filesystem::path name = input.filename();
  const Container* own = container_named(name);
  if (own == nullptr) return name += guess_kind(input) == Guess::video ? ".mkv" : ".wav";
  // A browser records H.264 under the name of WebM, and other programs misname their films too.
  std::error_code unknown;
  const bool may_be_misnamed = own->holds.video && own->muxer != "matroska" && is_regular_file(input, unknown);
  if (may_be_misnamed && has_ffmpeg() && !takes_picture_of(input, own->muxer) && takes_picture_of(input, "matroska"))
    name += ".mkv";
  return name;
}

bool is_format_of(const Container& container, const std::filesystem::path& path, const Description& source) {
  if (container_named(path) != &container) return false;
  if (!source.contents) return source.format == container.type;
  // ffmpeg has one name for all of QuickTime's kin, and one for Matroska and WebM.
  const std::string_view muxer = container.muxer;
  const std::string_view name = muxer == "ipod" ? "m4a" : muxer == "adts" ? "aac" : muxer;
  return !name.empty() && source.contents->format.find(name) != std::string::npos;
}

int format_for(const Container& container, const Description& source) {
  const int codec = container.type & SF_FORMAT_SUBMASK;
  for (const int encoding : codec != 0 ? std::vector{codec} : encodings_like(source)) {
    const SF_INFO info{.samplerate = rate_for(container, source.rate),
                       .channels = source.channels,
                       .format = container.type | encoding};
    if (sf_format_check(&info) != SF_TRUE) continue;
    const double bytes = static_cast<double>(source.frames.value_or(0)) * source.channels * sample_bytes(encoding);
    if (bytes <= static_cast<double>(most_sound_bytes(info.format))) return info.format;
    throw std::runtime_error(fmt::format(
        "AIFF holds 4 GB at most, and this would be {:.1f} GB; write .wav, .rf64, .w64, .caf or .flac", bytes / 1e9));
  }
  throw std::runtime_error(fmt::format("that format cannot hold {} channel(s) at {} Hz; write a .wav file instead",
                                       source.channels, source.rate));
}

int rate_for(const Container& container, int source_rate) {
  const auto nearest_above = [source_rate](std::initializer_list<int> rates) {
    return *std::lower_bound(rates.begin(), rates.end() - 1, source_rate);
  };
  switch (container.type & SF_FORMAT_SUBMASK) {
    case SF_FORMAT_OPUS: return nearest_above({8000, 12000, 16000, 24000, 48000});
    case SF_FORMAT_MPEG_LAYER_III: return nearest_above({8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000});
    default: return source_rate;
  }
}

int64_t most_sound_bytes(int format) {
  constexpr int64_t room_for_metadata = 1 << 26;
  return (format & SF_FORMAT_TYPEMASK) == SF_FORMAT_AIFF ? UINT32_MAX - room_for_metadata : INT64_MAX;
}

int integer_bits(int format) {
  switch (format & SF_FORMAT_SUBMASK) {
    case SF_FORMAT_PCM_S8:
    case SF_FORMAT_PCM_U8: return 8;
    case SF_FORMAT_ULAW:
    case SF_FORMAT_ALAW:
    case SF_FORMAT_ALAC_16:
    case SF_FORMAT_PCM_16: return 16;
    case SF_FORMAT_PCM_24: return 24;
    case SF_FORMAT_PCM_32: return 32;
    default: return 0;
  }
}

}  // namespace echoform::media
