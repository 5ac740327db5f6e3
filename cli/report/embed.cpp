#include "cli/report/embed.hpp"

#include <soxr.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "media/wav_header.hpp"

namespace echoform::cli {
namespace {

std::string data_uri(std::string_view type, std::string_view bytes) {
  constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string uri = "data:" + std::string(type) + ";base64,";
  for (size_t at = 0; at < bytes.size(); at += 3) {
    const size_t count = std::min<size_t>(3, bytes.size() - at);
    uint32_t group = 0;
    for (size_t k = 0; k < count; ++k)
      group |= static_cast<uint32_t>(static_cast<unsigned char>(bytes[at + k])) << (16 - 8 * k);
    for (size_t k = 0; k < 4; ++k) uri += k <= count ? digits[group >> (18 - 6 * k) & 63] : '=';
  }
  return uri;
}

}  // namespace

std::string escape_html(std::string_view text) {
  std::string safe;
  for (const char c : text) {
    const bool special = std::string_view("&<>\"'").find(c) != std::string_view::npos;
    safe += special ? "&#" + std::to_string(c) + ";" : std::string(1, c);
  }
  return safe;
}

// A BMP with a palette: every browser shows it, and it needs no compressor.
std::string heat_map_uri(std::span<const float> heat, int width) {
  // The page's legend has the same stops.
  constexpr std::array<uint32_t, 5> stops{0x0B0A1F, 0x46217A, 0xB23A73, 0xF58B4C, 0xFCF6BD};
  constexpr uint32_t pixels_at = 54 + 4 * 256;
  const auto pixels = static_cast<uint32_t>(heat.size());
  std::string bytes = "BM";
  for (const uint32_t field : {pixels_at + pixels, 0U, pixels_at, 40U, static_cast<uint32_t>(width), pixels / width,
                               8U << 16U | 1U, 0U, pixels, 0U, 0U, 0U, 0U})
    media::append_little_endian(bytes, field, 4);
  for (uint32_t level = 0; level < 256; ++level) {
    for (const uint32_t shift : {0, 8, 16, 24}) {
      bytes += static_cast<char>(((stops[level / 64] >> shift & 255) * (64 - level % 64) +
                                  (stops[level / 64 + 1] >> shift & 255) * (level % 64)) /
                                 64);
    }
  }
  for (const float value : heat) bytes += static_cast<char>(std::lround(255 * std::clamp(value, 0.0F, 1.0F)));
  return data_uri("image/bmp", bytes);
}

std::string sound_uri(std::span<const float> samples, double rate, float gain) {
  constexpr int page_rate = 44100;
  std::vector<float> resampled(static_cast<size_t>(static_cast<double>(samples.size()) * page_rate / rate));
  const soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, 0);
  if (!resampled.empty())
    soxr_oneshot(rate, page_rate, 1, samples.data(), samples.size(), nullptr, resampled.data(), resampled.size(),
                 nullptr, nullptr, &quality, nullptr);
  std::string bytes = media::wav_header(page_rate, 1, 16, false, static_cast<uint32_t>(2 * resampled.size()));
  for (const float sample : resampled)
    media::append_little_endian(bytes,
                                static_cast<uint32_t>(std::lround(32767 * std::clamp(gain * sample, -1.0F, 1.0F))), 2);
  return data_uri("audio/wav", bytes);
}

}  // namespace echoform::cli
