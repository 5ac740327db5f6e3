// Stretches of a file, and the numbers in them.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace echoform::media {

enum class Endian { little, big };

/// Bytes past the end count as 0, so a short header cannot be overrun.
uint64_t number_at(std::string_view bytes, size_t offset, size_t width, Endian endian);
std::string number_bytes(uint64_t value, size_t width, Endian endian);
inline std::string little(uint64_t value, size_t width) { return number_bytes(value, width, Endian::little); }
inline std::string big(uint64_t value, size_t width) { return number_bytes(value, width, Endian::big); }
/// As `substr`, but empty past the end.
std::string_view slice(std::string_view bytes, size_t offset, size_t count = std::string_view::npos);
std::string in_lower_case(std::string text);
std::string in_upper_case(std::string text);

/// A read-only view of part of a file, which must stay open.
class Bytes {
 public:
  explicit Bytes(int descriptor);
  static Bytes in_memory(std::string bytes);

  [[nodiscard]] int64_t size() const { return size_; }
  [[nodiscard]] Bytes part(int64_t offset, int64_t size = INT64_MAX) const;
  /// The same, but `bytes` seem to stand at `offset`: this is how a library is shown a mended header.
  [[nodiscard]] Bytes patched(int64_t offset, std::string bytes) const;

  /// Short only at the end. Throws if the disk fails.
  size_t read(int64_t offset, std::span<char> into) const;
  [[nodiscard]] std::string read(int64_t offset, size_t count) const;

 private:
  struct Patch {
    int64_t offset;
    std::shared_ptr<const std::string> bytes;
  };

  int descriptor_;
  int64_t begin_ = 0;
  int64_t size_;
  std::vector<Patch> patches_;
};

/// The length of the ID3v2 tag that `head` starts with, or 0.
int64_t id3_length(std::string_view head);

}  // namespace echoform::media
