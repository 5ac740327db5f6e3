#include "tests/support/files.hpp"

#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <sstream>

namespace echoform::test {

Audio read_audio(const std::string& path) {
  SF_INFO info{};
  SNDFILE* file = sf_open(path.c_str(), SFM_READ, &info);
  if (file == nullptr) throw std::runtime_error(path + ": " + sf_strerror(nullptr));
  Audio audio{Signals(info.channels), info.samplerate, info.format};
  Signal piece(size_t{4096} * info.channels);
  for (sf_count_t count = 0; (count = sf_read_float(file, piece.data(), static_cast<sf_count_t>(piece.size()))) > 0;) {
    for (sf_count_t i = 0; i < count; ++i) audio.channels[i % info.channels].push_back(piece[i]);
  }
  sf_close(file);
  return audio;
}

void write_audio(const std::string& path, const Audio& audio) {
  SF_INFO info{.samplerate = audio.rate, .channels = static_cast<int>(audio.channels.size()), .format = audio.format};
  SNDFILE* file = sf_open(path.c_str(), SFM_WRITE, &info);
  if (file == nullptr) throw std::runtime_error(path + ": " + sf_strerror(nullptr));
  Signal piece;
  for (size_t i = 0; i < audio.channels[0].size(); ++i) {
    for (const auto& channel : audio.channels) piece.push_back(channel[i]);
    if (i % 4096 != 4095 && i + 1 < audio.channels[0].size()) continue;
    sf_write_float(file, piece.data(), static_cast<sf_count_t>(piece.size()));
    piece.clear();
  }
  sf_close(file);
}

std::string read_text(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

void write_text(const std::string& path, std::string_view text) { std::ofstream(path, std::ios::binary) << text; }

bool exists(const std::string& path) { return std::filesystem::exists(path); }

bool contains(std::string_view text, std::string_view piece) { return text.find(piece) != std::string_view::npos; }

InScratchFolder::InScratchFolder() { std::filesystem::current_path(mkdtemp(folder.data())); }

InScratchFolder::~InScratchFolder() {
  std::error_code ignored;
  std::filesystem::current_path("/", ignored);
  std::filesystem::remove_all(folder, ignored);
}

}  // namespace echoform::test
