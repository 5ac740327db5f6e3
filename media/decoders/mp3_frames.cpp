#include "media/decoders/mp3_frames.hpp"

#include <algorithm>
#include <array>

namespace echoform::media {
namespace {

/// In kb/s. The rows are layers 1 to 3 of MPEG-1, then layer 1 and the other two of MPEG-2.
constexpr std::array<std::array<int, 15>, 5> mpeg_bit_rates{{
    {0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448},
    {0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384},
    {0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},
    {0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256},
    {0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160},
}};
constexpr std::array mpeg1_rates{44100, 48000, 32000};
/// Other bytes look like a header now and then, but not like this many in step.
constexpr int frames_to_trust = 4;
constexpr int layer3_decoder_delay = 529;

std::optional<Mp3Frame> parse_mp3_header(std::string_view bytes) {
  const uint64_t word = number_at(bytes, 0, 4, Endian::big);
  const auto bits = [word](int lowest, int count) { return static_cast<int>(word >> lowest & ((1U << count) - 1)); };
  const int version = bits(19, 2);
  const int layer = 4 - bits(17, 2);
  const int bit_rate_index = bits(12, 4);
  const int rate_index = bits(10, 2);
  if (bits(21, 11) != 0x7FF || version == 1 || layer == 4) return std::nullopt;
  if (bit_rate_index == 0 || bit_rate_index == 15 || rate_index == 3) return std::nullopt;

  const bool mpeg1 = version == 3;
  const int rate = mpeg1_rates[rate_index] / (mpeg1 ? 1 : version == 2 ? 2 : 4);
  const int bit_rate = 1000 * mpeg_bit_rates[mpeg1 ? layer - 1 : std::min(layer, 2) + 2][bit_rate_index];
  const int channels = bits(6, 2) == 3 ? 1 : 2;
  const int samples = layer == 1 ? 384 : layer == 3 && !mpeg1 ? 576 : 1152;
  const int slot_bytes = layer == 1 ? 4 : 1;
  const int slots = samples / 8 / slot_bytes * bit_rate / rate + bits(9, 1);
  const int side_bytes = mpeg1 ? (channels == 1 ? 17 : 32) : (channels == 1 ? 9 : 17);
  return Mp3Frame{{rate, channels}, layer, samples, slots * slot_bytes, 4 + side_bytes};
}

}  // namespace

std::optional<Mp3Note> note_in(const Mp3Frame& frame, std::string_view bytes) {
  constexpr size_t fraunhofer_offset = 36;
  if (slice(bytes, fraunhofer_offset, 4) == "VBRI") return Mp3Note{};
  const std::string_view note = slice(bytes, frame.note_offset);
  if (!note.starts_with("Xing") && !note.starts_with("Info")) return std::nullopt;

  // Each flag stands for a field: the frames, the bytes, a table for seeking, the quality. LAME's part comes next.
  constexpr std::array field_bytes{4, 4, 100, 4};
  const uint64_t flags = number_at(note, 4, 4, Endian::big);
  size_t lame = 8;
  for (size_t k = 0; k < field_bytes.size(); ++k) lame += (flags >> k & 1U) * field_bytes[k];
  Mp3Note found;
  if ((flags & 1U) != 0) found.frames = number_at(note, 8, 4, Endian::big);
  if (number_at(note, lame, 1, Endian::big) != 0) {
    const auto delay_and_padding = static_cast<int>(number_at(note, lame + 21, 3, Endian::big));
    found.lead = delay_and_padding / 4096 + layer3_decoder_delay;
    found.tail = std::max(delay_and_padding % 4096 - layer3_decoder_delay, 0);
  }
  return found;
}

std::string_view Mp3Walker::view(int64_t offset, int count) {
  constexpr int window_bytes = 1 << 16;
  const int64_t end = std::min(offset + count, file_.size());
  if (offset < window_offset_ || end > window_offset_ + std::ssize(window_)) {
    window_offset_ = std::min(offset, position_);
    window_ = file_.read(window_offset_, window_bytes);
  }
  return slice(window_, offset - window_offset_, count);
}

int64_t Mp3Walker::tag_length(int64_t offset) {
  constexpr int ape_header_bytes = 32;
  const std::string_view head = view(offset, ape_header_bytes);
  int64_t length = head.starts_with("TAG") ? 128 : id3_length(head);
  if (head.starts_with("APETAGEX")) {
    const bool opens_tag = (number_at(head, 23, 1, Endian::little) & 0x20U) != 0;
    length = ape_header_bytes + (opens_tag ? static_cast<int64_t>(number_at(head, 12, 4, Endian::little)) : 0);
  }
  return offset + length <= file_.size() ? length : 0;
}

bool Mp3Walker::starts_run(const Mp3Frame& first) {
  int64_t offset = position_ + first.size;
  for (int count = 1; count < frames_to_trust; ++count) {
    if (offset == file_.size() || tag_length(offset) > 0) return true;
    const auto frame = parse_mp3_header(view(offset, 4));
    if (!frame || !same_stream(first, *frame)) return false;
    offset += frame->size;
    if (offset > file_.size()) return true;
  }
  return true;
}

std::optional<Mp3Frame> Mp3Walker::next(int64_t most_junk) {
  for (int64_t junk = 0; position_ < file_.size() && junk <= most_junk;) {
    auto frame = parse_mp3_header(view(position_, 4));
    const bool whole = frame && position_ + frame->size <= file_.size();
    if (frame && whole && ((previous_ && same_stream(*previous_, *frame)) || starts_run(*frame))) {
      frame->offset = position_;
      frame->junk = junk;
      position_ += frame->size;
      return previous_ = frame;
    }
    previous_.reset();
    const int64_t tag = tag_length(position_);
    position_ += std::max<int64_t>(tag, 1);
    junk = tag > 0 ? 0 : junk + 1;
  }
  return std::nullopt;
}

}  // namespace echoform::media
