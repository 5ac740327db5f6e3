// An Ogg file is a chain of streams, of which libsndfile would read only the first.
#include <algorithm>

#include "media/decoders/ogg_pages.hpp"
#include "media/decoders/sndfile.hpp"

namespace echoform::media {
namespace {

struct OggLink {
  /// The first packet, which names the codec.
  std::string head;
  int64_t begin, end;
  long last_page = 0;
  /// Granule positions count samples, but need not start at 0.
  int64_t first_granule = 0, last_granule = 0;
  /// Where pages are missing, by granule position.
  std::vector<int64_t> holes{};
  bool cut_short = false;

  /// As near as the pages tell.
  [[nodiscard]] int64_t start_granule() const {
    constexpr int64_t most_in_a_page = 1 << 20;
    return first_granule > most_in_a_page ? first_granule : 0;
  }
};

/// None if several streams run side by side, as in a video.
std::vector<OggLink> find_ogg_links(const Bytes& file) {
  std::vector<OggLink> links;
  OggWalker walker(file);
  bool after_first_page = false;
  bool closed = false;
  while (const auto page = walker.next()) {
    const bool first_page = ogg_page_bos(&*page) != 0;
    if (first_page ? after_first_page : links.empty()) return {};
    after_first_page = first_page;
    closed = ogg_page_eos(&*page) != 0;
    if (first_page) links.push_back({std::string(body_of(*page)), walker.end() - page->header_len - page->body_len, 0});
    OggLink& link = links.back();
    // A recording of a broadcast jumps from the headers to wherever it tuned in.
    const long number = ogg_page_pageno(&*page);
    if (link.first_granule > 0 && number != link.last_page + 1) link.holes.push_back(link.last_granule);
    link.last_page = number;
    link.end = walker.end();
    link.last_granule = std::max<int64_t>(link.last_granule, ogg_page_granulepos(&*page));
    if (link.first_granule == 0) link.first_granule = link.last_granule;
  }
  if (!links.empty()) links.back().cut_short = !closed && links.back().end < file.size();
  return links;
}

std::optional<Part> vorbis_part(const Bytes& stream, const OggLink& link) {
  const SndfileDecoder header(stream);
  if (!header.opened()) return std::nullopt;
  const auto open = [stream, link](Flaws& flaws) {
    auto decoder = std::make_unique<SndfileDecoder>(stream);
    for (const int64_t hole : link.holes)
      flaws.note_damage(static_cast<double>(hole - link.start_granule()) / decoder->shape().rate);
    if (link.holes.empty()) decoder->report_to(flaws);
    return decoder;
  };
  return Part{header.shape(), header.info().format, link.last_granule - link.start_granule(), open};
}

}  // namespace

Parts ogg_parts(const Bytes& file) {
  Parts parts;
  const std::vector<OggLink> links = find_ogg_links(file);
  for (const OggLink& link : links) {
    const bool has_sound = link.last_granule > 0;
    if (!has_sound && links.size() > 1) continue;
    const Bytes stream = file.part(link.begin, link.end - link.begin);
    std::optional<Part> part;
    if (link.head.starts_with("\1vorbis")) part = vorbis_part(stream, link);
    if (link.head.starts_with("OpusHead"))
      part = opus_part(stream, link.head, link.last_granule - link.start_granule());
    if (!part) return {};
    part->open = [open = part->open, cut_short = link.cut_short](Flaws& flaws) {
      flaws.truncated = flaws.truncated || cut_short;
      return open(flaws);
    };
    parts.push_back(*part);
  }
  return parts;
}

}  // namespace echoform::media
