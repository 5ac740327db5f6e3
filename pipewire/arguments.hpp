// The `aec.args` of PipeWire's echo-cancel module.
#pragma once

#include <string_view>

#include "pipewire/call_cleaner.hpp"

namespace echoform::pipewire {

struct Arguments {
  /// Returns false for an unknown key. Throws std::invalid_argument, with the mend, for a wrong value.
  bool set(std::string_view key, std::string_view value);

  CallCleaner::Settings settings;
  /// How many frames the module is to pass at a time. With 0 it keeps to the size of the first buffer that it sees.
  int block_frames = 0;
};

}  // namespace echoform::pipewire
