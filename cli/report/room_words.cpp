#include "cli/report/room_words.hpp"

#include <fmt/format.h>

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

}  // namespace

Facts room_found(const FoundRoom& room) {
  if (!room.reverberant) return {{"", fmt::format("No reverb to remove ({}).", rt60_in_figures(room))}};
  return {{"Reverb", rt60_in_figures(room)}};
}

Facts room_removed(const FoundRoom& room, const CleanSettings& settings) {
  if (!room.reverberant) return room_found(room);
  if (settings.amount == 0) return {{"Left the reverb, at amount 0", rt60_in_figures(room)}};
  return {{"Removed reverb", "the room had " + rt60_in_figures(room)}};
}

std::string room_in_brief(const FoundRoom& room, const CleanSettings& settings) {
  return room.reverberant && settings.amount > 0 ? fmt::format("reverb ({})", rt60_in_figures(room)) : "";
}

std::string room_verdict(const FoundRoom& room) {
  if (!room.reverberant) return "";
  return room.rt60_s ? decay_verdict(*room.rt60_s) : "A room can be heard.";
}

std::string decay_verdict(double rt60_s) {
  return fmt::format("Sound takes {:.1f} s to die away, as in {}.", rt60_s, room_like(rt60_s));
}

}  // namespace echoform::cli
