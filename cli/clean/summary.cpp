#include "cli/clean/summary.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/report/echo_words.hpp"
#include "cli/report/reference_words.hpp"
#include "cli/report/room_words.hpp"

namespace echoform::cli {
namespace {

Fact loudness_fact(const std::optional<LoudnessChange>& change) {
  constexpr double least_told_db = 0.05;
  if (!change) return {"", "Left the loudness, since this is silent or too short to measure."};
  std::string text = fmt::format("{:.1f} LUFS, by a gain of {:+.1f} dB", change->reached_lufs, change->gain_db);
  if (change->limited_db >= least_told_db)
    text += fmt::format(", with peaks held down by up to {:.1f} dB", change->limited_db);
  return {"Set the loudness", text};
}

Fact bleed_fact(const FoundBleed& found) {
  if (found.talkers == 0) return {"", "No other talker is heard in this microphone."};
  return {"Removed bleed",
          fmt::format("the other microphones' sound was {:.0f}% of this one's", 100 * found.removed_share)};
}

Facts removals(const Findings& found, const CleanSettings& settings, Extent recording) {
  Facts facts;
  if (found.bleed) facts.push_back(bleed_fact(*found.bleed));
  if (found.reference) append(facts, reference_removed(*found.reference));
  if (found.echoes) append(facts, echoes_removed(*found.echoes, recording));
  if (found.room) append(facts, room_removed(*found.room, recording, settings));
  return facts;
}

Facts track_summary(const CleanedTrack& track) {
  const auto& [settings, found, recording] = track;
  Facts facts = removals(found, settings, recording);
  for (size_t k = 0; k < found.microphones.size(); ++k) {
    facts.push_back({"", fmt::format("Microphone {}", k + 1)});
    append(facts, removals(found.microphones[k], settings, {recording.length_s, 1}));
  }
  if (settings.loudness) facts.push_back(loudness_fact(found.loudness));
  return facts;
}

std::string track_brief(const CleanedTrack& track) {
  const auto& [settings, found, recording] = track;
  std::vector<std::string> removed;
  if (found.bleed && found.bleed->talkers > 0) removed.emplace_back("bleed");
  if (found.reference) removed.push_back(reference_in_brief(*found.reference));
  if (found.echoes) removed.push_back(echoes_in_brief(*found.echoes));
  if (found.room) removed.push_back(room_in_brief(*found.room, settings));
  std::erase(removed, "");
  std::string text = removed.empty() ? "nothing to remove" : fmt::format("removed {}", fmt::join(removed, " and "));
  if (found.loudness) text += fmt::format(", now {:.1f} LUFS", found.loudness->reached_lufs);
  return text;
}

}  // namespace

std::string summary_of(const std::vector<CleanedTrack>& tracks) {
  std::string text;
  for (size_t k = 0; k < tracks.size(); ++k) {
    if (tracks.size() > 1) text += fmt::format("Sound track {}\n", k + 1);
    text += as_lines(track_summary(tracks[k]));
  }
  return text;
}

std::string brief_of(const std::vector<CleanedTrack>& tracks) {
  if (tracks.size() == 1) return track_brief(tracks[0]);
  std::vector<std::string> briefs(tracks.size());
  for (size_t k = 0; k < tracks.size(); ++k) briefs[k] = fmt::format("track {}: {}", k + 1, track_brief(tracks[k]));
  return fmt::format("{}", fmt::join(briefs, "; "));
}

}  // namespace echoform::cli
