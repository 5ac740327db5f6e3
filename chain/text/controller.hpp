#pragma once

#include <string>

#include "chain/text/quantity.hpp"

namespace echoform::host {

/// A MIDI controller, which is written CC or CHANNEL:CC.
struct Controller {
  static constexpr int any_channel = 0;

  /// Throws UsageError.
  static Controller parse(const std::string& text) {
    const size_t colon = text.find(':');
    if (colon == std::string::npos) return {any_channel, parse_whole(text, 0, 127, "controller number")};
    return {parse_whole(text.substr(0, colon), 1, 16, "MIDI channel"),
            parse_whole(text.substr(colon + 1), 0, 127, "controller number")};
  }

  [[nodiscard]] std::string text() const {
    return (channel == any_channel ? "" : std::to_string(channel) + ":") + std::to_string(number);
  }
  bool operator==(const Controller&) const = default;

  int channel;
  int number;
};

}  // namespace echoform::host
