#pragma once

#include <ogg/ogg.h>

#include <optional>

#include "media/decoders/decoder.hpp"

namespace echoform::media {

/// The pages of an Ogg file whose checksums are right.
class OggWalker {
 public:
  explicit OggWalker(Bytes file) : file_(std::move(file)) { ogg_sync_init(&sync_); }
  ~OggWalker() { ogg_sync_clear(&sync_); }
  OggWalker(const OggWalker&) = delete;
  OggWalker& operator=(const OggWalker&) = delete;

  /// Valid until the next call.
  std::optional<ogg_page> next() {
    constexpr long piece_bytes = 1 << 16;
    while (true) {
      ogg_page page{};
      // The page's length, minus the bytes that were skipped, or 0 for too few to tell.
      const long length = ogg_sync_pageseek(&sync_, &page);
      end_ += length < 0 ? -length : length;
      if (length > 0) return page;
      if (length < 0) continue;
      const auto count =
          static_cast<long>(file_.read(fed_, std::span(ogg_sync_buffer(&sync_, piece_bytes), piece_bytes)));
      if (count == 0) return std::nullopt;
      ogg_sync_wrote(&sync_, count);
      fed_ += count;
    }
  }

  /// Where the last page ended.
  [[nodiscard]] int64_t end() const { return end_; }

 private:
  Bytes file_;
  ogg_sync_state sync_{};
  int64_t fed_ = 0, end_ = 0;
};

inline std::string_view body_of(const ogg_page& page) {
  return {reinterpret_cast<const char*>(page.body), static_cast<size_t>(page.body_len)};
}

/// One Opus stream, whose first packet is `head`. Nothing if libopus cannot decode such a stream.
std::optional<Part> opus_part(const Bytes& stream, const std::string& head, int64_t granules);

}  // namespace echoform::media
