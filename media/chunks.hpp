// WAV, RF64, W64, AIFF and CAF are all lists of chunks, one of which is the sound. This finds where that really ends,
// whatever its header says.
#pragma once

#include <optional>

#include "media/bytes.hpp"
#include "media/description.hpp"

namespace echoform::media {

/// How a format frames its chunks.
struct Dialect {
  Family family;
  Endian endian;
  int first_chunk;
  int id_bytes, size_bytes;
  int alignment;
  std::string_view sound_id;

  [[nodiscard]] int header_bytes() const { return id_bytes + size_bytes; }
  /// W64 counts a chunk's header in its size.
  [[nodiscard]] int counted_header() const { return family == Family::w64 ? header_bytes() : 0; }
  /// With its header and padding.
  [[nodiscard]] std::string framed(const Chunk& chunk) const;
};

inline constexpr Dialect wav_dialect{Family::wav, Endian::little, 12, 4, 4, 2, "data"};
std::optional<Dialect> dialect_of(std::string_view head);

struct ChunkPlace {
  std::string id;
  /// Of what follows the chunk's header.
  int64_t offset, size;
};

struct Layout {
  /// All but the sound.
  std::vector<ChunkPlace> chunks;
  /// The samples alone.
  int64_t sound_offset = 0, sound_size = 0;
  /// What the header says of `sound_size`.
  int64_t stated_size = 0;
  /// The file with that corrected, as far as the header's field can hold it.
  Bytes mended;
  /// Where another file starts that was joined to this one, or else the file's size.
  int64_t end = 0;
};

/// Nothing if there is no sound chunk.
std::optional<Layout> find_layout(const Bytes& file, const Dialect& dialect);

/// Whether a stated size is only what a writer puts down that cannot know the length.
bool is_placeholder(int64_t stated_size);
/// Whether `rest`, which follows the stated end of the sound, is something other than more sound.
bool sound_ends_before(const Bytes& rest, const Dialect& dialect);
/// Whether the first bytes of `rest` leave that open.
bool may_be_chunk(std::string_view rest);
/// Where the chunks start that `sound` ends with; its size if there are none.
int64_t start_of_trailing_chunks(const Bytes& sound, const Dialect& dialect);
/// Adds the chunks from `offset` on, and returns where they end.
int64_t list_chunks(const Bytes& file, int64_t offset, const Dialect& dialect, std::vector<ChunkPlace>& chunks);

/// Adds chunks to a complete file. False, with errno set, if they could not be written.
bool append_chunks(int descriptor, const std::vector<Chunk>& chunks);

}  // namespace echoform::media
