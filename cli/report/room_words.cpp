#include "cli/report/room_words.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/clean/pipeline.hpp"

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

Fact no_reverb(const FoundRoom& room) {
  if (room.music) return {"", "This is music, so its reverb is left alone."};
  return {"", fmt::format("No reverb to remove ({}).", rt60_in_figures(room))};
}

Fact reverb_removed(const FoundRoom& room, float amount) {
  if (!room.reverberant) return no_reverb(room);
  if (amount == 0) return {"Left the reverb, at amount 0", rt60_in_figures(room)};
  return {"Removed reverb", "the room had " + rt60_in_figures(room)};
}

}  // namespace

Facts room_found(const FoundRoom& room) {
  Facts facts{room.reverberant ? Fact{"Reverb", rt60_in_figures(room)} : no_reverb(room)};
  if (room.noisy) facts.push_back({"Noise", noise_in_figures(room)});
  return facts;
}

Facts room_removed(const FoundRoom& room, const CleanSettings& settings) {
  Facts facts;
  if (settings.room) facts.push_back(reverb_removed(room, settings.amount));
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
