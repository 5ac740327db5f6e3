#pragma once

#include <sndfile.h>

#include <string>

#include "tests/support/signals.hpp"

namespace echoform::test {

struct Audio {
  Signals channels;
  int rate = 48000;
  int format = SF_FORMAT_WAV | SF_FORMAT_FLOAT;
};

Audio read_audio(const std::string& path);
void write_audio(const std::string& path, const Audio& audio);
std::string read_text(const std::string& path);
void write_text(const std::string& path, std::string_view text);
bool exists(const std::string& path);
bool contains(std::string_view text, std::string_view piece);

/// A fixture: the test runs in an empty folder, which is removed afterwards.
class InScratchFolder {
 public:
  InScratchFolder();
  ~InScratchFolder();
  InScratchFolder(const InScratchFolder&) = delete;
  InScratchFolder& operator=(const InScratchFolder&) = delete;

  std::string folder = "/tmp/echoform-test-XXXXXX";
};

}  // namespace echoform::test
