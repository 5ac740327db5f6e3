// Markers and loops in the chunks of WAV (cue, adtl, smpl), AIFF (MARK, INST) and CAF (mark, strg).
#include <algorithm>
#include <bit>

#include "media/metadata/chunk_metadata.hpp"
#include "media/metadata/tags.hpp"

namespace echoform::media {
namespace {

constexpr size_t cue_point_bytes = 24;
constexpr size_t smpl_header_bytes = 36;
constexpr size_t smpl_loop_bytes = 24;
constexpr size_t caf_marker_bytes = 28;

std::string_view chunk_bytes(const Description& description, std::string_view id) {
  for (const Chunk& chunk : description.chunks) {
    if (chunk.id == id) return chunk.bytes;
  }
  return {};
}

int64_t little_word(std::string_view bytes, size_t offset) {
  return static_cast<int64_t>(number_at(bytes, offset, 4, Endian::little));
}
int64_t big_number(std::string_view bytes, size_t offset, size_t width) {
  return static_cast<int64_t>(number_at(bytes, offset, width, Endian::big));
}

void read_wav_markers(Description& description) {
  std::map<int64_t, size_t> index_of_id;
  for (auto rest = slice(chunk_bytes(description, "cue "), 4); rest.size() >= cue_point_bytes;
       rest.remove_prefix(cue_point_bytes)) {
    index_of_id[little_word(rest, 0)] = description.markers.size();
    description.markers.push_back({.start = little_word(rest, 20)});
  }
  for (const Chunk& entry : listed_chunks(description, "adtl")) {
    const auto index = index_of_id.find(little_word(entry.bytes, 0));
    if (index == index_of_id.end()) continue;
    Marker& marker = description.markers[index->second];
    if (entry.id == "labl") marker.name = as_utf8(slice(entry.bytes, 4));
    if (entry.id == "note") marker.note = as_utf8(slice(entry.bytes, 4));
    if (entry.id == "ltxt") marker.length = little_word(entry.bytes, 4);
  }
  const std::string_view sampler = chunk_bytes(description, "smpl");
  if (!sampler.empty()) description.root_note = static_cast<int>(little_word(sampler, 12) % 128);
  std::string_view loop = slice(sampler, smpl_header_bytes);
  for (int64_t left = little_word(sampler, 28); left > 0 && loop.size() >= smpl_loop_bytes; --left) {
    description.loops.push_back({little_word(loop, 8), little_word(loop, 12) + 1, little_word(loop, 4) == 1});
    loop.remove_prefix(smpl_loop_bytes);
  }
}

std::vector<Chunk> wav_marker_chunks(const Description& source) {
  std::string points;
  std::string labels;
  std::string lengths;
  uint32_t count = 0;
  for (const Marker& marker : source.markers) {
    const std::string id = little(++count, 4);
    points += id + little(marker.start, 4) + "data" + little(0, 8) + little(marker.start, 4);
    if (marker.length > 0)
      lengths += wav_dialect.framed({"ltxt", id + little(marker.length, 4) + "rgn " + little(0, 8)});
    if (!marker.name.empty()) labels += wav_dialect.framed({"labl", id + marker.name + '\0'});
  }
  std::vector<Chunk> chunks;
  if (count > 0) chunks.push_back({"cue ", little(count, 4) + points});
  // ffmpeg reads labels only up to the first entry of another kind.
  if (!labels.empty() || !lengths.empty()) chunks.push_back({"LIST", "adtl" + labels + lengths});
  if (source.loops.empty()) return chunks;

  const int period_ns = 1000000000 / source.rate;
  std::string sampler = little(0, 8) + little(period_ns, 4) + little(source.root_note, 4) + std::string(12, '\0');
  sampler += little(source.loops.size(), 4) + little(0, 4);
  for (const Loop& loop : source.loops)
    sampler += little(++count, 4) + little(loop.back_and_forth ? 1 : 0, 4) + little(loop.start, 4) +
               little(loop.end - 1, 4) + little(0, 8);
  chunks.push_back({"smpl", sampler});
  return chunks;
}

void read_aiff_markers(Description& description) {
  std::map<int64_t, Marker> by_id;
  for (auto rest = slice(chunk_bytes(description, "MARK"), 2); rest.size() >= 7;) {
    const size_t name_bytes = big_number(rest, 6, 1);
    by_id[big_number(rest, 0, 2)] = {big_number(rest, 2, 4), 0, as_utf8(slice(rest, 7, name_bytes)), ""};
    rest = slice(rest, 7 + (name_bytes | 1U));
  }
  // The sustain loop and the release loop each have a mode, and the ids of two markers.
  const std::string_view instrument = chunk_bytes(description, "INST");
  if (!instrument.empty()) description.root_note = static_cast<int>(big_number(instrument, 0, 1) % 128);
  std::map<int64_t, Marker> plain = by_id;
  for (const size_t offset : {8, 14}) {
    const int64_t mode = big_number(instrument, offset, 2);
    const int64_t start_id = big_number(instrument, offset + 2, 2);
    const int64_t end_id = big_number(instrument, offset + 4, 2);
    if (mode == 0 || !by_id.contains(start_id) || !by_id.contains(end_id)) continue;
    description.loops.push_back({by_id[start_id].start, by_id[end_id].start, mode == 2});
    plain.erase(start_id);
    plain.erase(end_id);
  }
  for (const auto& [id, marker] : plain) description.markers.push_back(marker);
}

std::vector<Chunk> aiff_marker_chunks(const Description& source) {
  constexpr size_t most_markers = 32763;
  constexpr size_t most_loops = 2;
  std::string entries;
  size_t count = 0;
  const auto add = [&](int64_t frame, std::string name) {
    // A name has a length byte, and is cut between characters.
    size_t length = std::min<size_t>(name.size(), 255);
    while (length < name.size() && (name[length] & 0xC0) == 0x80) --length;
    name.resize(length);
    entries += big(++count, 2) + big(frame, 4) + big(length, 1) + name + std::string(1 - length % 2, '\0');
    return big(count, 2);
  };
  for (size_t k = 0; k < std::min(source.markers.size(), most_markers); ++k)
    add(source.markers[k].start, source.markers[k].name);
  // After the root note: no detuning, all keys, all velocities, no gain.
  std::string instrument = big(source.root_note, 1) + big(0, 1) + big(0x007F, 2) + big(0x017F, 2) + big(0, 2);
  for (size_t k = 0; k < std::min(source.loops.size(), most_loops); ++k) {
    instrument += big(source.loops[k].back_and_forth ? 2 : 1, 2);
    instrument += add(source.loops[k].start, "loop start");
    instrument += add(source.loops[k].end, "loop end");
  }
  instrument.resize(20);
  std::vector<Chunk> chunks;
  if (count > 0) chunks.push_back({"MARK", big(count, 2) + entries});
  if (!source.loops.empty()) chunks.push_back({"INST", instrument});
  return chunks;
}

void read_caf_markers(Description& description) {
  constexpr size_t entry_bytes = 12;
  const std::string_view strings = chunk_bytes(description, "strg");
  const std::string_view table = slice(strings, 4, big_number(strings, 0, 4) * entry_bytes);
  std::map<int64_t, std::string> names;
  for (size_t at = 0; at < table.size(); at += entry_bytes)
    names[big_number(table, at, 4)] = as_utf8(slice(slice(strings, 4 + table.size()), big_number(table, at + 4, 8)));
  for (auto rest = slice(chunk_bytes(description, "mark"), 8); rest.size() >= caf_marker_bytes;
       rest.remove_prefix(caf_marker_bytes)) {
    const auto position = std::bit_cast<double>(big_number(rest, 4, 8));
    const auto frame = static_cast<int64_t>(position > 0 && position < 1e14 ? position : 0);
    if (rest.starts_with("slbg")) {
      description.loops.push_back({frame, frame, false});
    } else if (rest.starts_with("slen") && !description.loops.empty()) {
      description.loops.back().end = frame;
    } else {
      description.markers.push_back({frame, 0, names[big_number(rest, 12, 4)], ""});
    }
  }
}

std::vector<Chunk> caf_marker_chunks(const Description& source) {
  std::string entries;
  std::string table;
  std::string names;
  uint32_t count = 0;
  const auto add = [&](const std::string& type, int64_t frame, const std::string& name) {
    const std::string id = big(++count, 4);
    const std::string no_time_code(8, '\xFF');
    entries += type + big(std::bit_cast<uint64_t>(static_cast<double>(frame)), 8) + id + no_time_code + big(0, 4);
    table += id + big(names.size(), 8);
    names += name + '\0';
  };
  for (const Marker& marker : source.markers) add(big(0, 4), marker.start, marker.name);
  for (const Loop& loop : source.loops) {
    add("slbg", loop.start, "loop start");
    add("slen", loop.end, "loop end");
  }
  if (count == 0) return {};
  return {{"strg", big(count, 4) + table + names}, {"mark", big(0, 4) + big(count, 4) + entries}};
}

}  // namespace

void read_markers(Description& description) {
  if (description.family == Family::wav) read_wav_markers(description);
  if (description.family == Family::aiff) read_aiff_markers(description);
  if (description.family == Family::caf) read_caf_markers(description);
}

std::vector<Chunk> marker_chunks(Family family, const Description& source) {
  switch (family) {
    case Family::wav: return wav_marker_chunks(source);
    case Family::aiff: return aiff_marker_chunks(source);
    case Family::caf: return caf_marker_chunks(source);
    default: return {};
  }
}

}  // namespace echoform::media
