#include "cli/report/text.hpp"

#include <fmt/format.h>

#include "common/echo/echo_model.hpp"

namespace echoform::cli {

std::string echoes_text(const std::vector<FoundEcho>& echoes, double length_s, int channels) {
  std::string text = echoes.empty() ? "No echo found.\n" : "";
  for (const FoundEcho& echo : echoes) {
    text += fmt::format("Echo: delay {:.2f} ms, strength {:.3f}, extra path {:.1f} m", 1000 * echo.delay_s,
                        echo.strength, echo.delay_s * sound_speed_m_s);
    if (echo.muffled) text += ", muffled";
    if (std::abs(echo.strength) > 1) text += ", louder than its source";
    if (echo.to_s - echo.from_s < length_s - 0.01)
      text += fmt::format(", from {:.1f} to {:.1f} s", echo.from_s, echo.to_s);
    for (size_t k = 0; k < echo.channels.size() && static_cast<int>(echo.channels.size()) < channels; ++k)
      text += fmt::format(", channel {}", echo.channels[k] + 1);
    text += "\n";
  }
  return text;
}

std::string room_text(const FoundRoom& room) {
  const std::string time = room.rt60_s ? fmt::format("RT60 {:.2f} s", *room.rt60_s) : "RT60 unknown";
  return room.reverberant ? fmt::format("Reverb: {}\n", time) : fmt::format("No reverb to remove ({}).\n", time);
}

}  // namespace echoform::cli
