#pragma once

#include <cstdint>
#include <string>

namespace echoform::media {

inline void append_little_endian(std::string& bytes, uint32_t value, int count) {
  for (int i = 0; i < count; ++i) bytes += static_cast<char>(value >> (8 * i));
}

inline constexpr uint32_t unknown_wav_length = 0xFFFFFFFF;

/// For WAV that goes where libsndfile cannot write it: a pipe, or a page.
inline std::string wav_header(int rate, int channels, int bits, bool floating, uint32_t data_bytes) {
  std::string header = "RIFF";
  append_little_endian(header, data_bytes == unknown_wav_length ? data_bytes : data_bytes + 36, 4);
  header += "WAVEfmt ";
  append_little_endian(header, 16, 4);
  append_little_endian(header, floating ? 3 : 1, 2);
  append_little_endian(header, channels, 2);
  append_little_endian(header, rate, 4);
  append_little_endian(header, rate * channels * (bits / 8), 4);
  append_little_endian(header, channels * (bits / 8), 2);
  append_little_endian(header, bits, 2);
  header += "data";
  append_little_endian(header, data_bytes, 4);
  return header;
}

}  // namespace echoform::media
