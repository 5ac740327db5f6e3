#include "cli/report/echo_words.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/echo/echo_model.hpp"

namespace echoform::cli {
namespace {

std::string echo_in_figures(const FoundEcho& echo, Extent recording) {
  const double path_m = echo.delay_s * sound_speed_m_s;
  std::string text = fmt::format("delay {:.2f} ms, strength {:.3f}, extra path {:.1f} m (a wall {:.1f} m away)",
                                 1000 * echo.delay_s, echo.strength, path_m, path_m / 2);
  if (echo.muffled) text += ", muffled";
  if (std::abs(echo.strength) > 1) text += ", louder than its source";
  if (echo.to_s - echo.from_s < recording.length_s - 0.01)
    text += fmt::format(", from {:.1f} to {:.1f} s", echo.from_s, echo.to_s);
  if (std::ssize(echo.channels) < recording.channels) {
    for (const int channel : echo.channels) text += fmt::format(", channel {}", channel + 1);
  }
  return text;
}

Facts echo_facts(const std::string& label, const std::vector<FoundEcho>& echoes, Extent recording) {
  if (echoes.empty()) return {{"", "No echo found."}};
  Facts facts;
  for (const FoundEcho& echo : echoes) facts.push_back({label, echo_in_figures(echo, recording)});
  return facts;
}

}  // namespace

Facts echoes_found(const std::vector<FoundEcho>& echoes, Extent recording) {
  return echo_facts("Echo", echoes, recording);
}

Facts echoes_removed(const std::vector<FoundEcho>& echoes, Extent recording) {
  return echo_facts("Removed an echo", echoes, recording);
}

std::string echoes_in_brief(const std::vector<FoundEcho>& echoes) {
  if (echoes.empty()) return "";
  if (echoes.size() == 1) return fmt::format("an echo at {:.0f} ms", 1000 * echoes[0].delay_s);
  return fmt::format("{} echoes", echoes.size());
}

std::string echoes_verdict(const std::vector<FoundEcho>& echoes) {
  if (echoes.empty()) return "";
  const auto weaker = [](const FoundEcho& a, const FoundEcho& b) {
    return std::abs(a.strength) < std::abs(b.strength);
  };
  const FoundEcho& strongest = *std::max_element(echoes.begin(), echoes.end(), weaker);
  const std::string subject =
      echoes.size() == 1 ? "An echo comes" : fmt::format("Of {} echoes, the strongest comes", echoes.size());
  return fmt::format("{} {:.0f} ms late, at {:.0f}% of the sound's level.", subject, 1000 * strongest.delay_s,
                     100 * std::abs(strongest.strength));
}

}  // namespace echoform::cli
