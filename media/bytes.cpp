#include "media/bytes.hpp"

#include <algorithm>
#include <stdexcept>

#include "media/descriptor.hpp"

namespace echoform::media {

uint64_t number_at(std::string_view bytes, size_t offset, size_t width, Endian endian) {
  uint64_t value = 0;
  for (size_t k = 0; k < width; ++k) {
    const size_t at = offset + (endian == Endian::big ? k : width - 1 - k);
    value = value << 8U | (at < bytes.size() ? static_cast<unsigned char>(bytes[at]) : 0U);
  }
  return value;
}

std::string number_bytes(uint64_t value, size_t width, Endian endian) {
  std::string bytes(width, '\0');
  for (size_t k = 0; k < width; ++k)
    bytes[endian == Endian::big ? width - 1 - k : k] = static_cast<char>(value >> (8 * k));
  return bytes;
}

std::string_view slice(std::string_view bytes, size_t offset, size_t count) {
  return bytes.substr(std::min(offset, bytes.size()), count);
}

std::string in_lower_case(std::string text) {
  for (char& c : text) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return text;
}

std::string in_upper_case(std::string text) {
  for (char& c : text) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  return text;
}

Bytes::Bytes(int descriptor) : descriptor_(descriptor), size_(file_size(descriptor)) {}

Bytes Bytes::in_memory(std::string bytes) {
  Bytes nothing(-1);
  nothing.size_ = std::ssize(bytes);
  return nothing.patched(0, std::move(bytes));
}

Bytes Bytes::part(int64_t offset, int64_t size) const {
  Bytes inner = *this;
  offset = std::clamp<int64_t>(offset, 0, size_);
  inner.begin_ += offset;
  inner.size_ = std::clamp<int64_t>(size, 0, size_ - offset);
  return inner;
}

Bytes Bytes::patched(int64_t offset, std::string bytes) const {
  Bytes mended = *this;
  mended.patches_.push_back({begin_ + offset, std::make_shared<const std::string>(std::move(bytes))});
  return mended;
}

size_t Bytes::read(int64_t offset, std::span<char> into) const {
  if (offset < 0 || offset >= size_) return 0;
  const int64_t first = begin_ + offset;
  const int64_t count = std::min<int64_t>(std::ssize(into), size_ - offset);
  for (int64_t done = 0; descriptor_ >= 0 && done < count;) {
    const ssize_t got = pread(descriptor_, into.data() + done, count - done, first + done);
    if (got <= 0) throw std::runtime_error(got < 0 ? system_reason() : "it shrank while it was read");
    done += got;
  }
  for (const Patch& patch : patches_) {
    const int64_t from = std::max(first, patch.offset);
    const int64_t to = std::min<int64_t>(first + count, patch.offset + std::ssize(*patch.bytes));
    if (from < to) std::copy_n(patch.bytes->data() + (from - patch.offset), to - from, into.data() + (from - first));
  }
  return count;
}

std::string Bytes::read(int64_t offset, size_t count) const {
  std::string bytes(std::min<uint64_t>(count, part(offset).size()), '\0');
  bytes.resize(read(offset, std::span(bytes)));
  return bytes;
}

int64_t id3_length(std::string_view head) {
  constexpr int header_bytes = 10;
  if (head.size() < header_bytes || !head.starts_with("ID3") || head[3] < 2 || head[3] > 4 || head[4] != 0) return 0;
  int64_t length = 0;
  for (const char seven_bits : head.substr(6, 4)) {
    if ((seven_bits & 0x80) != 0) return 0;
    length = length * 128 + seven_bits;
  }
  const bool has_footer = (head[5] & 0x10) != 0;
  return header_bytes + length + (has_footer ? header_bytes : 0);
}

}  // namespace echoform::media
