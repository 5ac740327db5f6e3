#include "media/sniff.hpp"

#include <fcntl.h>

#include <algorithm>
#include <array>

#include "media/bytes.hpp"
#include "media/descriptor.hpp"

namespace echoform::media {
namespace {

using namespace std::string_view_literals;

struct Signature {
  size_t offset;
  std::string_view bytes;
  Guess kind;
  /// Empty for a format that is read without ffmpeg.
  std::string_view foreign_name;
};

/// The first that fits counts.
constexpr std::array signatures{
    Signature{4, "ftyphei", Guess::not_media, "a photo"},
    Signature{4, "ftypmif1", Guess::not_media, "a photo"},
    Signature{4, "ftypavif", Guess::not_media, "a photo"},
    Signature{4, "ftypcrx", Guess::not_media, "a photo"},
    Signature{4, "ftypM4A", Guess::sound, "an M4A file"},
    Signature{4, "ftyp", Guess::video, "an MP4 or QuickTime file"},
    Signature{0, "\0\0\0\x08wide"sv, Guess::video, "a QuickTime file"},
    Signature{4, "moov", Guess::video, "a QuickTime file"},
    Signature{4, "mdat", Guess::video, "a QuickTime file"},
    Signature{0, "\x1A\x45\xDF\xA3", Guess::video, "a Matroska or WebM file"},
    Signature{8, "AVI LIST", Guess::video, "an AVI video"},
    Signature{0, "\x30\x26\xB2\x75", Guess::video, "a Windows Media file"},
    Signature{0, "\0\0\1\xBA"sv, Guess::video, "an MPEG video"},
    Signature{0, "FLV\1", Guess::video, "a Flash video"},
    Signature{0, "\xFF\xF1", Guess::sound, "an AAC file"},
    Signature{0, "\xFF\xF9", Guess::sound, "an AAC file"},
    Signature{0, "wvpk", Guess::sound, "a WavPack file"},
    Signature{0, "#!AMR", Guess::sound, "an AMR file"},
    Signature{8, "WAVE", Guess::sound, ""},
    Signature{8, "AIF", Guess::sound, ""},
    Signature{0, "riff\x2E\x91", Guess::sound, ""},
    Signature{0, "caff\0\1"sv, Guess::sound, ""},
    Signature{0, ".snd\0"sv, Guess::sound, ""},
    Signature{0, "fLaC", Guess::sound, ""},
    Signature{0, "OggS", Guess::sound, ""},
    Signature{0, "\xFF\xFB", Guess::sound, ""},
    Signature{0, "\xFF\xF3", Guess::sound, ""},
};

constexpr std::string_view sound_extensions =
    ".3ga .aac .ac3 .aif .aifc .aiff .amr .ape .au .awb .bwf .caf .dss .dts .eac3 .flac .m4a .m4b .mka .mp2 .mp3 .mpc "
    ".oga .ogg .opus .rf64 .snd .sph .spx .tta .voc .w64 .wav .wave .weba .wma .wv ";
constexpr std::string_view video_extensions =
    ".3g2 .3gp .asf .avi .dv .flv .m2ts .m4v .mkv .mov .mp4 .mpeg .mpg .mts .mxf .ogv .vob .webm .wmv ";

const Signature* signature_of(std::string_view head) {
  const auto fits = [&](const Signature& known) { return slice(head, known.offset).starts_with(known.bytes); };
  const auto* found = std::find_if(signatures.begin(), signatures.end(), fits);
  return found == signatures.end() ? nullptr : found;
}

/// Its packets of 188 bytes each start with a G.
bool is_transport_stream(std::string_view head) {
  const auto marked = [&](size_t offset) { return slice(head, offset).starts_with('G'); };
  return marked(0) && marked(188) && marked(376);
}

}  // namespace

std::string_view foreign_format(std::string_view head) {
  if (const Signature* known = signature_of(head)) return known->foreign_name;
  return is_transport_stream(head) ? "an MPEG video" : "";
}

std::string extension_of(const std::filesystem::path& path) { return in_lower_case(path.extension().string()); }

Guess guess_kind(const std::filesystem::path& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  std::string head(sniffed_bytes, '\0');
  head.resize(std::max<ssize_t>(pread(file.get(), head.data(), head.size(), 0), 0));
  // macOS leaves a "._NAME.wav" of its own beside each file on a memory card.
  if (head.starts_with("\0\5\x16\7"sv)) return Guess::not_media;

  const std::string listed = extension_of(path) + " ";
  if (listed.size() > 2 && sound_extensions.find(listed) != std::string_view::npos) return Guess::sound;
  if (listed.size() > 2 && video_extensions.find(listed) != std::string_view::npos) return Guess::video;
  if (const Signature* known = signature_of(head)) return known->kind;
  if (id3_length(head) > 0) return Guess::sound;
  return is_transport_stream(head) ? Guess::video : Guess::not_media;
}

}  // namespace echoform::media
