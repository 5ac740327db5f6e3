#include "media/chunks.hpp"

#include <algorithm>
#include <array>

#include "media/descriptor.hpp"

namespace echoform::media {
namespace {

/// Bounds the time that a file of nothing but tiny chunks can take.
constexpr size_t most_chunks = 10000;
/// How far from the end of a file trailing chunks are looked for.
constexpr int64_t trailing_search_bytes = 1 << 20;
/// Recorders fill a file up to a whole disk cluster with zeros.
constexpr int64_t most_padding_bytes = 1 << 16;
constexpr int64_t id3v1_bytes = 128;

constexpr std::array<std::string_view, 30> familiar_ids{"LIST", "list", "cue ", "smpl", "inst", "id3 ", "ID3 ", "bext",
                                                        "iXML", "axml", "chna", "cart", "acid", "_PMX", "JUNK", "junk",
                                                        "PEAK", "levl", "fact", "COMM", "MARK", "INST", "NAME", "AUTH",
                                                        "ANNO", "APPL", "info", "mark", "pakt", "free"};

bool is_familiar(std::string_view id) {
  return std::find(familiar_ids.begin(), familiar_ids.end(), id.substr(0, 4)) != familiar_ids.end();
}

int64_t aligned_size(int64_t size, const Dialect& dialect) {
  return (size + dialect.alignment - 1) / dialect.alignment * dialect.alignment;
}

/// The size may reach past the end of the file.
std::optional<ChunkPlace> chunk_at(const Bytes& file, int64_t offset, const Dialect& dialect) {
  constexpr uint64_t endless = INT64_MAX / 2;
  const std::string header = file.read(offset, dialect.header_bytes());
  if (std::ssize(header) < dialect.header_bytes()) return std::nullopt;
  const uint64_t size = std::min(number_at(header, dialect.id_bytes, dialect.size_bytes, dialect.endian), endless);
  return ChunkPlace{header.substr(0, dialect.id_bytes), offset + dialect.header_bytes(),
                    std::max<int64_t>(static_cast<int64_t>(size) - dialect.counted_header(), 0)};
}

/// Some writers leave out the padding after a chunk of odd size.
int64_t next_chunk(const Bytes& file, int64_t offset, int64_t size, const Dialect& dialect) {
  const int64_t end = offset + size;
  const int64_t padded = offset + aligned_size(size, dialect);
  const bool unpadded = padded != end && may_be_chunk(file.read(end, 4)) && !is_familiar(file.read(padded, 4));
  return unpadded ? end : padded;
}

bool is_tag_or_file(const Bytes& rest) {
  const std::string head = rest.read(0, 16);
  const bool id3v1 = rest.size() == id3v1_bytes && head.starts_with("TAG");
  return id3v1 || id3_length(head) > 0 || head.starts_with("APETAGEX") || dialect_of(head);
}

/// Whether chunks lead from the start of `rest` exactly to its end, or to a tag or another file.
bool is_all_chunks(const Bytes& rest, const Dialect& dialect) {
  std::vector<ChunkPlace> chunks;
  const int64_t end = list_chunks(rest, 0, dialect, chunks);
  return !chunks.empty() && (end >= rest.size() || is_tag_or_file(rest.part(end)));
}

/// Where the size of the sound chunk is written.
struct SizeField {
  int64_t offset;
  int width;
};

}  // namespace

std::string Dialect::framed(const Chunk& chunk) const {
  const std::string padding(aligned_size(std::ssize(chunk.bytes), *this) - chunk.bytes.size(), '\0');
  return chunk.id + number_bytes(chunk.bytes.size() + counted_header(), size_bytes, endian) + chunk.bytes + padding;
}

std::optional<Dialect> dialect_of(std::string_view head) {
  const std::string_view magic = slice(head, 0, 4);
  const std::string_view form = slice(head, 8, 4);
  if (form == "WAVE" && (magic == "RIFF" || magic == "RF64" || magic == "BW64")) return wav_dialect;
  if (form == "WAVE" && magic == "RIFX") return Dialect{Family::wav, Endian::big, 12, 4, 4, 2, "data"};
  if (form.starts_with("AIF") && magic == "FORM") return Dialect{Family::aiff, Endian::big, 12, 4, 4, 2, "SSND"};
  if (head.starts_with("riff\x2E\x91\xCF\x11")) return Dialect{Family::w64, Endian::little, 40, 16, 8, 8, "data"};
  if (magic == "caff" && slice(head, 8, 4) == "desc") return Dialect{Family::caf, Endian::big, 8, 4, 8, 1, "data"};
  return std::nullopt;
}

bool is_placeholder(int64_t stated_size) {
  const auto just_under = [&](int64_t limit) { return stated_size <= limit && stated_size >= limit - (1 << 25); };
  return just_under(int64_t{1} << 31) || just_under(int64_t{1} << 32) || stated_size > INT64_MAX / 4;
}

bool may_be_chunk(std::string_view rest) {
  const std::string_view id = slice(rest, 0, 4);
  const auto printable = [](char c) { return c >= ' ' && c <= '~'; };
  return id.size() == 4 && std::all_of(id.begin(), id.end(), printable);
}

int64_t list_chunks(const Bytes& file, int64_t offset, const Dialect& dialect, std::vector<ChunkPlace>& chunks) {
  while (chunks.size() < most_chunks && !is_tag_or_file(file.part(offset))) {
    const auto chunk = chunk_at(file, offset, dialect);
    // W64's ids are GUIDs, which need not be printable.
    const bool named = chunk && (may_be_chunk(chunk->id) || (dialect.family == Family::w64 && chunk->size > 0));
    if (!chunk || !named || chunk->size > file.size() - chunk->offset) break;
    chunks.push_back(*chunk);
    offset = next_chunk(file, chunk->offset, chunk->size, dialect);
  }
  return offset;
}

bool sound_ends_before(const Bytes& rest, const Dialect& dialect) {
  if (rest.size() < dialect.header_bytes() || is_tag_or_file(rest) || is_familiar(rest.read(0, 4))) return true;
  std::vector<ChunkPlace> chunks;
  list_chunks(rest, 0, dialect, chunks);
  // Samples can look like one chunk by chance, but hardly like two.
  return chunks.size() > 1 || is_all_chunks(rest, dialect);
}

int64_t start_of_trailing_chunks(const Bytes& sound, const Dialect& dialect) {
  const int64_t from = std::max<int64_t>(sound.size() - trailing_search_bytes, 0);
  const std::string tail = sound.read(from, trailing_search_bytes);
  for (int64_t at = 0; at < std::ssize(tail); ++at) {
    const std::string_view id = slice(tail, at, 4);
    if (may_be_chunk(id) && is_familiar(id) && is_all_chunks(sound.part(from + at), dialect)) return from + at;
  }
  return sound.size();
}

std::optional<Layout> find_layout(const Bytes& file, const Dialect& dialect) {
  Layout layout{.mended = file};
  auto sound = chunk_at(file, dialect.first_chunk, dialect);
  while (sound && !sound->id.starts_with(dialect.sound_id) && layout.chunks.size() < most_chunks) {
    layout.chunks.push_back(*sound);
    sound = chunk_at(file, next_chunk(file, sound->offset, sound->size, dialect), dialect);
  }
  if (!sound || !sound->id.starts_with(dialect.sound_id)) return std::nullopt;

  SizeField field{sound->offset - dialect.size_bytes, dialect.size_bytes};
  if (!layout.chunks.empty() && layout.chunks[0].id == "ds64") {
    field = {layout.chunks[0].offset + 8, 8};
    sound->size = static_cast<int64_t>(number_at(file.read(field.offset, 8), 0, 8, Endian::little) & INT64_MAX / 2);
    // BW64 is RF64 under a name that libsndfile does not know.
    layout.mended = file.patched(0, "RF64");
  }
  // AIFF and CAF put a few bytes before the samples.
  int64_t lead = dialect.family == Family::caf ? 4 : 0;
  if (dialect.family == Family::aiff)
    lead = 8 + static_cast<int64_t>(number_at(file.read(sound->offset, 4), 0, 4, Endian::big));
  layout.sound_offset = sound->offset + lead;
  layout.stated_size = std::max<int64_t>(sound->size - lead, 0);

  const Bytes available = file.part(layout.sound_offset);
  int64_t after = next_chunk(file, sound->offset, lead + layout.stated_size, dialect);
  const Bytes rest = file.part(after);
  const bool padding = layout.stated_size > 0 && !is_placeholder(layout.stated_size) &&
                       rest.size() <= most_padding_bytes &&
                       rest.read(0, most_padding_bytes).find_first_not_of('\0') == std::string::npos;
  layout.sound_size = layout.stated_size;
  if (layout.stated_size > available.size() || !(padding || sound_ends_before(rest, dialect))) {
    layout.sound_size = start_of_trailing_chunks(available, dialect);
    after = layout.sound_offset + layout.sound_size;
    const int64_t largest = field.width == 4 ? 0xFFFF0000 : INT64_MAX;
    const int64_t size = std::min(lead + layout.sound_size + dialect.counted_header(), largest);
    layout.mended = layout.mended.patched(field.offset, number_bytes(size, field.width, dialect.endian));
  }

  layout.end = list_chunks(file, after, dialect, layout.chunks);
  const std::string next = file.read(layout.end, 16);
  if (const int64_t length = id3_length(next)) {
    layout.chunks.push_back({"id3 ", layout.end, length});
    layout.end += length;
  }
  if (!dialect_of(file.read(layout.end, 16))) layout.end = file.size();
  return layout;
}

bool append_chunks(int descriptor, const std::vector<Chunk>& chunks) {
  const Bytes file(descriptor);
  const auto dialect = dialect_of(file.read(0, 16));
  if (chunks.empty() || !dialect) return true;
  // Not the file's size: libsndfile pads CAF, which has no padding, and does not pad W64, which has.
  int64_t end = dialect->first_chunk;
  while (const auto chunk = chunk_at(file, end, *dialect)) end = chunk->offset + aligned_size(chunk->size, *dialect);
  for (const Chunk& chunk : chunks) {
    const std::string bytes = dialect->framed(chunk);
    if (!write_at(descriptor, end, bytes)) return false;
    end += std::ssize(bytes);
  }
  if (dialect->family == Family::caf) return true;
  const int64_t size = end - dialect->header_bytes() + dialect->counted_header();
  return write_at(descriptor, dialect->id_bytes, number_bytes(size, dialect->size_bytes, dialect->endian));
}

}  // namespace echoform::media
