#include "media/metadata/chunk_metadata.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "media/metadata/tags.hpp"

namespace echoform::media {
namespace {

/// For all the metadata of one file, which is held in memory.
constexpr int64_t most_metadata_bytes = 1 << 25;

bool is_one_of(std::string_view id, std::initializer_list<std::string_view> ids) {
  return std::find(ids.begin(), ids.end(), id.substr(0, 4)) != ids.end();
}

/// Padding, and what describes the samples as they were: their format, peaks, outline or checksum.
bool describes_samples(std::string_view id) {
  return is_one_of(id, {"fmt ", "fact", "ds64", "data", "COMM", "FVER", "desc", "kuki", "pakt", "chan", "CHAN",
                        "JUNK", "junk", "PAD ", "FLLR", "free", "PEAK", "peak", "levl", "ovvw", "LGWV", "MD5 "});
}

/// Its content is in the tags, markers and loops.
bool is_translated(Family family, std::string_view id) {
  return family != Family::w64 && is_one_of(id, {"cue ", "LIST", "smpl", "MARK", "INST", "NAME", "AUTH", "ANNO", "(c) ",
                                                 "info", "mark", "strg"});
}

/// iXML's specification puts the same chunk in both.
bool crosses_to(Family family, const Chunk& chunk) {
  return chunk.id == "iXML" && (family == Family::wav || family == Family::aiff);
}

std::string chunk_in_words(std::string_view id) {
  if (id.starts_with("bext")) return "the broadcast time stamp and description (bext)";
  if (id.starts_with("iXML")) return "iXML";
  return may_be_chunk(id) ? fmt::format("the '{}' chunk", id.substr(0, 4)) : "a chunk of another program's";
}

void read_info_list(Description& description) {
  static const std::map<std::string, std::string> others{{"IENG", "ENGINEER"},   {"IKEY", "KEYWORDS"},
                                                         {"ISBJ", "SUBJECT"},    {"ISRC", "SOURCE"},
                                                         {"ITCH", "TECHNICIAN"}, {"IPRT", "TRACKNUMBER"}};
  for (const Chunk& entry : listed_chunks(description, "INFO")) {
    for (const BasicTag& tag : basic_tags) {
      if (entry.id == tag.info_id) add_field(description.tags, tag.name, entry.bytes);
    }
    if (others.contains(entry.id)) add_field(description.tags, others.at(entry.id), entry.bytes);
  }
}

std::string info_list(const Tags& tags) {
  std::string list;
  for (const BasicTag& tag : basic_tags) {
    const auto field = tags.fields.find(tag.name);
    if (field != tags.fields.end()) list += wav_dialect.framed({std::string(tag.info_id), field->second[0] + '\0'});
  }
  return list;
}

/// Whether there is something that the format's own text chunks cannot hold, or that came in ID3.
bool needs_id3(Family family, const Description& source) {
  const Tags& tags = source.tags;
  if (!tags.id3.empty() || !tags.pictures.empty()) return true;
  const auto fits_natively = [&](const auto& field) {
    return family == Family::wav && is_basic_tag(field.first) && field.second.size() == 1;
  };
  return family != source.family && !std::all_of(tags.fields.begin(), tags.fields.end(), fits_natively);
}

}  // namespace

std::vector<Chunk> listed_chunks(const Description& description, std::string_view list_type) {
  std::vector<Chunk> entries;
  for (const Chunk& list : description.chunks) {
    if (list.id != "LIST" || !list.bytes.starts_with(list_type)) continue;
    for (std::string_view rest = slice(list.bytes, 4); rest.size() >= 8;) {
      const size_t size = number_at(rest, 4, 4, Endian::little);
      entries.push_back({std::string(rest.substr(0, 4)), std::string(slice(rest, 8, size))});
      rest = slice(slice(rest, 8), size);
      if (size % 2 == 1 && rest.starts_with('\0')) rest.remove_prefix(1);
    }
  }
  return entries;
}

void read_chunks(const Bytes& file, const Dialect& dialect, const std::vector<ChunkPlace>& places, int rate,
                 Description& description) {
  // Chunks of big-endian WAV would be misread in the little-endian WAV that is written.
  const bool portable = dialect.family != Family::wav || dialect.endian == Endian::little;
  description.rate = rate;
  description.family = portable ? dialect.family : Family::none;
  int64_t room = most_metadata_bytes;
  std::string id3;
  for (const ChunkPlace& place : places) {
    if (describes_samples(place.id)) continue;
    if (!portable || place.size > room) {
      description.unreadable.push_back(chunk_in_words(place.id));
      continue;
    }
    room -= place.size;
    if (is_one_of(place.id, {"id3 ", "ID3 "})) {
      id3 = file.read(place.offset, place.size);
    } else {
      description.chunks.push_back({place.id, file.read(place.offset, place.size)});
    }
  }
  read_markers(description);
  read_info_list(description);
  if (!id3.empty()) read_id3(id3, description);
}

std::vector<Chunk> chunks_for(Family family, const Description& source) {
  std::vector<Chunk> chunks;
  for (const Chunk& chunk : source.chunks) {
    if (family == source.family || crosses_to(family, chunk)) chunks.push_back(chunk);
  }
  if (family != source.family) {
    const std::string info = family == Family::wav ? info_list(source.tags) : "";
    if (!info.empty()) chunks.push_back({"LIST", "INFO" + info});
    for (Chunk& chunk : marker_chunks(family, source)) chunks.push_back(std::move(chunk));
  }
  if ((family == Family::wav || family == Family::aiff) && needs_id3(family, source)) {
    std::string id3 = render_id3(source.tags);
    if (!id3.empty()) chunks.push_back({family == Family::wav ? "id3 " : "ID3 ", std::move(id3)});
  }
  return chunks;
}

std::vector<std::string> chunks_left_out(Family family, const Description& source) {
  std::vector<std::string> names;
  for (const Chunk& chunk : source.chunks) {
    if (family != source.family && !is_translated(source.family, chunk.id) && !crosses_to(family, chunk))
      names.push_back(chunk_in_words(chunk.id));
  }
  return names;
}

}  // namespace echoform::media
