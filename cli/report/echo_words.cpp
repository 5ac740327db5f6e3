#include "cli/report/echo_words.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/measure/acoustics.hpp"

namespace echoform::cli {
namespace {

/// Less feedback than this is not heard as a repeat.
constexpr double least_heard_feedback = 0.05;
/// The measure of the reduction is no use under this.
constexpr double least_reduction_db = 1;

bool repeats(const Echo& echo) { return std::abs(echo.feedback) >= least_heard_feedback; }

/// What a listener would call it.
std::string kind_in_words(const FoundEcho& echo) {
  if (!echo.removed) return "an echo of no kind that Echoform knows";
  if (echo.kind == EchoKind::doubling) return "a doubled, hollow sound";
  std::string text = "a plain copy";
  if (echo.muffled) text = "a muffled copy";
  if (echo.drift_ppm != 0) text = "a copy from a second device";
  if (repeats(echo)) text = "a repeating echo, as from feedback or a delay effect";
  if (echo.kind == EchoKind::smeared) text = "an echo through a loudspeaker or a room";
  if (echo.intermittent) text += ", on only some of the sound (such as one talker)";
  return text;
}

std::string echo_in_figures(const FoundEcho& echo, Extent recording) {
  std::string text = fmt::format("delay {:.2f} ms", 1000 * echo.delay_s);
  if (echo.removed) text += fmt::format(", strength {:.3f}", echo.strength);
  const bool could_be_a_wall = echo.removed && echo.kind == EchoKind::copy && echo.drift_ppm == 0 && !repeats(echo);
  const double path_m = echo.delay_s * sound_speed_m_s;
  if (could_be_a_wall) text += fmt::format(", extra path {:.1f} m (a wall {:.1f} m away)", path_m, path_m / 2);
  if (repeats(echo)) text += fmt::format(", each repeat {:.0f}% of the last", 100 * std::abs(echo.feedback));
  if (echo.drift_ppm != 0) text += fmt::format(", drifting by {:+.1f} ms a minute", 0.06 * echo.drift_ppm);
  if (std::abs(echo.strength) > 1) text += ", louder than its source";
  if (echo.to_s - echo.from_s < recording.length_s - 0.01)
    text += fmt::format(", from {:.1f} to {:.1f} s", echo.from_s, echo.to_s);
  if (std::ssize(echo.channels) < recording.channels) {
    for (const int channel : echo.channels) text += fmt::format(", channel {}", channel + 1);
  }
  return text;
}

/// `gaps` is a format for the reduction.
Facts echo_facts(const std::string& label, fmt::format_string<double> gaps, const std::vector<FoundEcho>& echoes,
                 Extent recording) {
  if (echoes.empty()) return {{"", "No echo found."}};
  Facts facts;
  for (const FoundEcho& echo : echoes) {
    std::string text = fmt::format("{}; {}", echo_in_figures(echo, recording), kind_in_words(echo));
    if (echo.removed && echo.reduction_db.value_or(0) >= least_reduction_db)
      text += fmt::format(gaps, echo.reduction_db.value_or(0));
    facts.push_back({echo.removed ? label : "Heard an echo that cannot be removed", text});
  }
  return facts;
}

}  // namespace

Facts echoes_found(const std::vector<FoundEcho>& echoes, Extent recording) {
  return echo_facts("Echo", "; clean makes the gaps between words {:.0f} dB quieter", echoes, recording);
}

Facts echoes_removed(const std::vector<FoundEcho>& echoes, Extent recording) {
  return echo_facts("Removed an echo", "; the gaps between words are now {:.0f} dB quieter", echoes, recording);
}

std::string echoes_in_brief(const std::vector<FoundEcho>& echoes) {
  if (echoes.empty()) return "";
  const auto first = std::ranges::find(echoes, true, &FoundEcho::removed);
  if (first == echoes.end()) return fmt::format("none of the echo heard at {:.0f} ms", 1000 * echoes[0].delay_s);
  const auto removed = std::ranges::count(echoes, true, &FoundEcho::removed);
  if (removed < std::ssize(echoes)) return fmt::format("{} of {} echoes", removed, echoes.size());
  if (removed > 1) return fmt::format("{} echoes", removed);
  return fmt::format("{} at {:.0f} ms", first->kind == EchoKind::doubling ? "a doubling" : "an echo",
                     1000 * first->delay_s);
}

std::string echoes_verdict(const std::vector<FoundEcho>& echoes) {
  if (echoes.empty()) return "";
  const FoundEcho& strongest = *std::max_element(echoes.begin(), echoes.end(), is_weaker);
  const std::string subject =
      echoes.size() == 1 ? "An echo comes" : fmt::format("Of {} echoes, the strongest comes", echoes.size());
  const std::string when = fmt::format("{} {:.0f} ms late", subject, 1000 * strongest.delay_s);
  if (!strongest.removed) return when + ", but it cannot be removed.";
  const std::string level =
      fmt::format("{}, at {:.0f}% of the sound's level.", when, 100 * std::abs(strongest.strength));
  // The echoes of an impulse response have no channels, and are all reflections.
  return strongest.channels.empty() ? level : fmt::format("{} It is {}.", level, kind_in_words(strongest));
}

}  // namespace echoform::cli
