// What hold mode cancels, and its form as saved state. docs/deecho.md gives the format.
#pragma once

#include <array>
#include <memory>
#include <string>

#include "common/blocks/block.hpp"
#include "common/removers/deecho/doubling/doubling_fitter.hpp"
#include "common/removers/deecho/path/path.hpp"

namespace echoform {

struct ChannelMemory {
  Doubling doubling;
  CopySet copies;
  Path path;
};

struct EchoMemory {
  std::array<ChannelMemory, max_channels> channels;
  /// The right channel has the left one's echoes, from a state that may have been saved in mono, or in stereo with no
  /// echo on the right.
  bool right_is_guessed = false;
};

std::string echoes_to_text(const EchoMemory& memory, double rate, int channels);
/// Converts to `rate`, and gives a mono state to both channels. Null if the text is damaged or of a later version.
std::unique_ptr<EchoMemory> echoes_from_text(const std::string& text, double rate);

}  // namespace echoform
