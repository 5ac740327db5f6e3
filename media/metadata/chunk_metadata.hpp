// What WAV, W64, AIFF and CAF hold beside the sound. Within a family, chunks are carried as they are, so that even
// those of one recorder's own survive. Between families, what is understood is written anew.
#pragma once

#include "media/chunks.hpp"

namespace echoform::media {

/// Sets the description's rate too.
void read_chunks(const Bytes& file, const Dialect& dialect, const std::vector<ChunkPlace>& places, int rate,
                 Description& description);
std::vector<Chunk> chunks_for(Family family, const Description& source);
/// The names of the source's chunks that `chunks_for` neither carries nor translates.
std::vector<std::string> chunks_left_out(Family family, const Description& source);

/// Markers and loops, from the description's own chunks.
void read_markers(Description& description);
std::vector<Chunk> marker_chunks(Family family, const Description& source);
/// The chunks inside a WAV file's LIST chunks of one type.
std::vector<Chunk> listed_chunks(const Description& description, std::string_view list_type);

}  // namespace echoform::media
