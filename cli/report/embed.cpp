#include "cli/report/embed.hpp"

#include <png.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "media/bytes.hpp"
#include "media/encoders/wav_header.hpp"
#include "media/resampler.hpp"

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

constexpr int heat_levels = 256;

/// Red, green and blue for each level.
std::vector<uint8_t> heat_palette() {
  // The page's legend has the same stops.
  constexpr std::array stops{0x0B0A1F, 0x46217A, 0xB23A73, 0xF58B4C, 0xFCF6BD};
  constexpr int levels_a_stop = heat_levels / (stops.size() - 1);
  std::vector<uint8_t> palette;
  for (int level = 0; level < heat_levels; ++level) {
    for (const int shift : {16, 8, 0}) {
      const int from = stops[level / levels_a_stop] >> shift & 255;
      const int to = stops[level / levels_a_stop + 1] >> shift & 255;
      palette.push_back(from + (to - from) * (level % levels_a_stop) / levels_a_stop);
    }
  }
  return palette;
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

std::string heat_map_uri(std::span<const float> heat, int width) {
  std::vector<uint8_t> pixels(heat.size());
  for (size_t i = 0; i < heat.size(); ++i) pixels[i] = std::lround((heat_levels - 1) * std::clamp(heat[i], 0.0F, 1.0F));
  const std::vector<uint8_t> palette = heat_palette();

  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = width;
  image.height = heat.size() / width;
  image.format = PNG_FORMAT_RGB_COLORMAP;
  image.colormap_entries = heat_levels;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::string bytes(size, '\0');
  const int from_the_bottom = -width;
  if (png_image_write_to_memory(&image, bytes.data(), &size, 0, pixels.data(), from_the_bottom, palette.data()) == 0)
    throw std::runtime_error(std::string("cannot draw the spectrogram: ") + image.message);
  bytes.resize(size);
  return data_uri("image/png", bytes);
}

std::string sound_uri(std::span<const float> samples, double rate, float gain) {
  constexpr int page_rate = 44100;
  const auto length = static_cast<size_t>(static_cast<double>(samples.size()) * page_rate / rate);
  const std::vector<float> resampled = media::resampled(samples, rate, page_rate, length);
  std::string bytes = media::WavHeader{{page_rate, 1}, SF_FORMAT_PCM_16}.bytes(2 * resampled.size());
  for (const float sample : resampled)
    bytes += media::little(std::lround(32767 * std::clamp(gain * sample, -1.0F, 1.0F)), 2);
  return data_uri("audio/wav", bytes);
}

}  // namespace echoform::cli
