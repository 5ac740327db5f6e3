#include "cli/report/room_words.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace echoform::cli {
namespace {

std::string rt60_in_figures(const FoundRoom& room) {
  return room.rt60_s ? fmt::format("RT60 {:.2f} s", *room.rt60_s) : "RT60 unknown";
}

const char* room_like(double rt60_s) {
  if (rt60_s < 0.3) return "a very dry room";
  if (rt60_s < 0.55) return "a furnished room";
  if (rt60_s < 0.95) return "a bare or large room";
  return rt60_s < 2.5 ? "a hall or stairwell" : "a large church";
}

std::string noise_in_figures(const FoundRoom& room) {
  const double under_db = room.noise_under_db.value_or(0);
  if (under_db < 0) return "louder than the rest of the sound";
  return fmt::format("about {:.0f} dB under the rest of the sound", under_db);
}

/// As 0:22 or 1:02:03.
std::string clock_time(double seconds) {
  const long whole = std::lround(seconds);
  if (whole < 3600) return fmt::format("{}:{:02}", whole / 60, whole % 60);
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

/// As " from 0:00 to 0:22 and from 3:10 to 3:15". Empty if one span is about all of the recording.
std::string where(const std::vector<TimeSpan>& spans, Extent recording) {
  constexpr size_t most_listed = 5;
  constexpr double untold_end_s = 3;
  if (spans.size() == 1 && spans[0].from_s < untold_end_s && spans[0].to_s > recording.length_s - untold_end_s)
    return "";
  std::vector<std::string> places;
  for (const TimeSpan& span : std::span(spans).first(std::min(spans.size(), most_listed)))
    places.push_back(fmt::format("from {} to {}", clock_time(span.from_s), clock_time(std::ceil(span.to_s))));
  if (spans.size() > most_listed) places.push_back(fmt::format("in {} more place(s)", spans.size() - most_listed));
  std::string text;
  for (size_t k = 0; k < places.size(); ++k)
    text += (k == 0 ? " " : k + 1 < places.size() ? ", " : " and ") + places[k];
  return text;
}

/// `what_of_it` is said of music that is only a part of the recording.
Facts with_music(const Fact& of_reverb, const FoundRoom& room, Extent recording, std::string_view what_of_it) {
  if (room.music && !room.reverberant) return {{"", "This is music, so its reverb is left alone."}};
  if (room.in_music.empty()) return {of_reverb};
  return {of_reverb, {"", fmt::format("Music{} {}.", where(room.in_music, recording), what_of_it)}};
}

Fact no_reverb(const FoundRoom& room) { return {"", fmt::format("No reverb to remove ({}).", rt60_in_figures(room))}; }

Fact reverb_removed(const FoundRoom& room, Extent recording, float amount) {
  if (!room.reverberant) return no_reverb(room);
  if (amount == 0) return {"Left the reverb, at amount 0", rt60_in_figures(room)};
  return {"Removed reverb" + where(room.in_room, recording), "the room had " + rt60_in_figures(room)};
}

}  // namespace

Facts room_found(const FoundRoom& room, Extent recording) {
  const Fact reverb{"Reverb" + where(room.in_room, recording), rt60_in_figures(room)};
  Facts facts = with_music(room.reverberant ? reverb : no_reverb(room), room, recording, "will be left alone");
  if (room.noisy) facts.push_back({"Noise", noise_in_figures(room)});
  return facts;
}

Facts room_removed(const FoundRoom& room, Extent recording, const CleanSettings& settings) {
  Facts facts;
  const char* of_music = settings.noise > 0 ? "was left alone, but for any noise in it" : "was left alone";
  if (settings.room) facts = with_music(reverb_removed(room, recording, settings.amount), room, recording, of_music);
  if (settings.noise > 0 && room.has_noise) {
    facts.push_back({settings.noise < 1 ? "Turned noise down" : "Removed noise", "it was " + noise_in_figures(room)});
  } else if (settings.noise > 0) {
    facts.push_back({"", "No noise to remove."});
  } else if (room.noisy) {
    facts.push_back({"Left the noise", noise_in_figures(room) + "; --noise removes it"});
  }
  return facts;
}

std::string room_in_brief(const FoundRoom& room, const CleanSettings& settings) {
  std::vector<std::string> removed;
  if (settings.room && settings.amount > 0 && room.reverberant)
    removed.push_back(fmt::format("reverb ({})", rt60_in_figures(room)));
  if (settings.noise > 0 && room.has_noise) removed.emplace_back("noise");
  return fmt::format("{}", fmt::join(removed, " and "));
}

std::string room_verdict(const FoundRoom& room) {
  std::vector<std::string> sentences;
  if (room.reverberant) sentences.push_back(room.rt60_s ? decay_verdict(*room.rt60_s) : "A room can be heard.");
  if (room.noisy) sentences.emplace_back("Noise can be heard.");
  return fmt::format("{}", fmt::join(sentences, " "));
}

std::string decay_verdict(double rt60_s) {
  return fmt::format("Sound takes {:.1f} s to die away, as in {}.", rt60_s, room_like(rt60_s));
}

}  // namespace echoform::cli
