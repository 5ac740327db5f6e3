// Formats whose samples lie in one stretch of the file. libsndfile reads the header, and is then given that stretch.
#include <algorithm>
#include <bit>

#include "media/chunks.hpp"
#include "media/decoders/pipe.hpp"
#include "media/decoders/sndfile.hpp"
#include "media/metadata/chunk_metadata.hpp"

namespace echoform::media {
namespace {

/// What a WAV file's "fmt " chunk says beyond what libsndfile passes on.
struct WavFormat {
  bool mpeg = false;
  /// Of integer samples in words of 32 bits: how many bits they leave unused.
  int spare_bits = 0;
  /// A file of that chunk alone, and a little silence.
  std::string plain_header{};
};

WavFormat wav_format(const Bytes& file, const Layout& layout, const Dialect& dialect) {
  constexpr uint64_t pcm = 1;
  constexpr uint64_t extensible = 0xFFFE;
  const auto is_format = [](const ChunkPlace& chunk) { return chunk.id.starts_with("fmt "); };
  const auto chunk = std::find_if(layout.chunks.begin(), layout.chunks.end(), is_format);
  if (chunk == layout.chunks.end() || dialect.endian != Endian::little) return {};
  const std::string bytes = file.read(chunk->offset, std::min<int64_t>(chunk->size, 1024));
  const auto field = [&](size_t offset) { return number_at(bytes, offset, 2, Endian::little); };
  const uint64_t tag = field(field(0) == extensible ? 24 : 0);
  const uint64_t bits = field(field(0) == extensible ? 18 : 14);
  const bool in_words = tag == pcm && field(12) == 4 * field(2) && bits >= 16 && bits <= 24;
  const std::string body =
      "WAVE" + wav_dialect.framed({"fmt ", bytes}) + wav_dialect.framed({"data", std::string(4096, '\0')});
  return {.mpeg = tag == 0x50 || tag == 0x55,
          .spare_bits = in_words ? 32 - static_cast<int>(bits) : 0,
          .plain_header = wav_dialect.framed({"RIFF", body})};
}

/// libsndfile trips over some metadata, such as a chunk of odd size in RF64. Plain samples need none of it.
std::unique_ptr<SndfileDecoder> open_header(const Bytes& whole, const WavFormat& format) {
  auto header = std::make_unique<SndfileDecoder>(whole);
  if (header->opened() || format.plain_header.empty()) return header;
  header = std::make_unique<SndfileDecoder>(Bytes::in_memory(format.plain_header));
  return header->opened() && header->bare_info() ? std::move(header) : nullptr;
}

/// The standard puts a sample in the high bits of its word, and ALSA's recorder in the low ones. Only the words tell.
bool fills_low_bits(const Bytes& sound, int spare_bits) {
  constexpr int64_t piece_bytes = 1 << 16;
  bool low_bits_used = false;
  for (int64_t offset = 0; offset < sound.size(); offset += piece_bytes) {
    const std::string piece = sound.read(offset, piece_bytes);
    for (size_t at = 0; at + 4 <= piece.size(); at += 4) {
      const auto word = static_cast<uint32_t>(number_at(piece, at, 4, Endian::little));
      const bool top_unused = std::countl_zero(word) >= spare_bits || std::countl_one(word) > spare_bits;
      if (!top_unused) return false;
      low_bits_used = low_bits_used || std::countr_zero(word) < spare_bits;
    }
  }
  return low_bits_used;
}

void note_length(int64_t stated_size, int64_t size, Flaws& flaws) {
  if (is_placeholder(stated_size)) return;
  flaws.truncated = flaws.truncated || size + 1 < stated_size;
  flaws.longer_than_stated = flaws.longer_than_stated || size > stated_size;
}

/// `whole` is the file with its header, and `sound` the samples in it.
std::optional<Part> stretch_part(const SndfileDecoder& header, const Bytes& whole, const Bytes& sound,
                                 int64_t stated_size, int spare_bits) {
  if (!header.opened()) return std::nullopt;
  Part part{header.shape(), header.info().format, header.info().frames, {}};
  std::optional<SF_INFO> bare = header.bare_info();
  int shift = 0;
  // The exception is Cool Edit, which wrote floating point under such a header.
  if (bare && spare_bits > 0) {
    shift = fills_low_bits(sound, spare_bits) ? spare_bits : 0;
    if (shift > 0 || (bare->format & SF_FORMAT_SUBMASK) != SF_FORMAT_FLOAT) {
      bare->format = SF_FORMAT_RAW | SF_ENDIAN_LITTLE | SF_FORMAT_PCM_32;
      part.format = (part.format & ~SF_FORMAT_SUBMASK) | SF_FORMAT_PCM_24;
    }
  }
  if (bare) part.frames = sound.size() / (sample_bytes(bare->format) * bare->channels);
  part.open = [=](Flaws& flaws) {
    note_length(stated_size, sound.size(), flaws);
    auto decoder = bare ? std::make_unique<SndfileDecoder>(sound, *bare) : std::make_unique<SndfileDecoder>(whole);
    decoder->shift_up(shift);
    decoder->report_to(flaws);
    return decoder;
  };
  return part;
}

}  // namespace

Parts chunked_parts(const Bytes& file, Description& description) {
  Parts parts;
  for (Bytes rest = file; rest.size() > 0;) {
    const auto dialect = dialect_of(rest.read(0, 16));
    const auto layout = dialect ? find_layout(rest, *dialect) : std::nullopt;
    if (!dialect || !layout) break;
    const Bytes sound = rest.part(layout->sound_offset, layout->sound_size);
    const WavFormat format = wav_format(rest, *layout, *dialect);
    const Bytes whole = layout->mended.part(0, layout->end);
    const auto header = format.mpeg ? nullptr : open_header(whole, format);
    Parts found = format.mpeg ? mp3_parts(sound, sound.size()) : Parts();
    if (const auto part =
            header ? stretch_part(*header, whole, sound, layout->stated_size, format.spare_bits) : std::nullopt)
      found = {*part};
    if (found.empty()) return {};
    if (parts.empty()) read_chunks(rest, *dialect, layout->chunks, found[0].shape.rate, description);
    if (parts.empty() && header) header->describe(description);
    parts.insert(parts.end(), found.begin(), found.end());
    rest = rest.part(layout->end);
  }
  return parts;
}

Parts au_parts(const Bytes& file) {
  constexpr uint64_t unknown_size = 0xFFFFFFFF;
  Parts parts;
  for (Bytes rest = file; rest.read(0, 4) == ".snd";) {
    const std::string head = rest.read(0, 12);
    const auto offset = static_cast<int64_t>(number_at(head, 4, 4, Endian::big));
    const auto stated_size = static_cast<int64_t>(number_at(head, 8, 4, Endian::big));
    // Nothing follows the sound, unless it is another file.
    const bool joined = offset > 0 && rest.read(offset + stated_size, 4) == ".snd";
    const Bytes whole = rest.part(0, joined ? offset + stated_size : rest.size()).patched(8, big(unknown_size, 4));
    const auto part = stretch_part(SndfileDecoder(whole), whole, whole.part(offset), stated_size, 0);
    if (!part) return {};
    parts.push_back(*part);
    rest = rest.part(whole.size());
  }
  return parts;
}

std::optional<StreamedWav> streamed_wav(const std::string& head, Description& description) {
  // libsndfile wants to see some sound after the header.
  constexpr size_t made_up_sound = 4096;
  const Bytes file = Bytes::in_memory(head + std::string(made_up_sound, '\0'));
  const auto layout = find_layout(file, wav_dialect);
  if (!layout) return std::nullopt;
  const WavFormat format = wav_format(file, *layout, wav_dialect);
  if (format.mpeg || format.spare_bits > 0) return std::nullopt;
  const SndfileDecoder header(layout->mended);
  const auto bare = header.opened() ? header.bare_info() : std::nullopt;
  if (!bare) return std::nullopt;
  read_chunks(file, wav_dialect, layout->chunks, bare->samplerate, description);
  header.describe(description);
  return StreamedWav{*bare, header.info().format, layout->stated_size};
}

}  // namespace echoform::media
