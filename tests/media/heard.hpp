// Reading and writing through media/ in the test's own process, which is much quicker than running the program.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "media/reader.hpp"
#include "media/writer.hpp"
#include "tests/support/process.hpp"

namespace echoform::test {

struct Heard {
  media::Description description;
  Signals channels;
  /// All warnings and notes, a line each.
  std::string said;
};

inline media::Caller noting_in(std::string& said) {
  const auto note = [&said](const std::string& line) { said += line + "\n"; };
  return {.tell = note, .warn = note};
}

inline Heard hear(const std::string& path) {
  Heard heard;
  media::AudioReader reader(path, noting_in(heard.said));
  heard.description = reader.description();
  heard.channels.resize(heard.description.channels);
  Signal piece(1000 * heard.channels.size());
  for (auto samples = reader.read(piece); !samples.empty(); samples = reader.read(piece)) {
    for (size_t i = 0; i < samples.size(); ++i) heard.channels[i % heard.channels.size()].push_back(samples[i]);
  }
  return heard;
}

/// Returns what was said.
inline std::string convert(const std::string& from, const std::string& to) {
  std::string said;
  media::AudioReader reader(from, noting_in(said));
  media::AudioWriter writer(to, reader.description(), noting_in(said));
  Signal piece(10000);
  do {
    for (auto samples = reader.read(piece); !samples.empty(); samples = reader.read(piece)) writer.write(samples);
  } while (writer.next_track(reader));
  writer.finish();
  return said;
}

inline std::string ffmpeg(const std::string& arguments) { return succeed("ffmpeg -nostdin -v error -y " + arguments); }

inline size_t lines_in(const std::string& text) { return std::count(text.begin(), text.end(), '\n'); }

inline std::string le_bytes(uint64_t value, int count) {
  std::string bytes;
  for (int k = 0; k < count; ++k) bytes += static_cast<char>(value >> (8 * k));
  return bytes;
}

inline std::string riff_chunk(const std::string& id, const std::string& bytes) {
  return id + le_bytes(bytes.size(), 4) + bytes + std::string(bytes.size() % 2, '\0');
}

/// Up to the first sample, for mono integers at 8 kHz.
inline std::string wav_start(uint32_t stated_bytes, int bits = 16, int word_bytes = 2) {
  const std::string format = le_bytes(1, 2) + le_bytes(1, 2) + le_bytes(8000, 4) + le_bytes(8000 * word_bytes, 4) +
                             le_bytes(word_bytes, 2) + le_bytes(bits, 2);
  return "RIFF" + le_bytes(std::max(stated_bytes, stated_bytes + 36), 4) + "WAVE" + riff_chunk("fmt ", format) +
         "data" + le_bytes(stated_bytes, 4);
}

}  // namespace echoform::test
