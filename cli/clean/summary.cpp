#include "cli/clean/summary.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/report/echo_words.hpp"
#include "cli/report/reference_words.hpp"
#include "cli/report/room_words.hpp"

namespace echoform::cli {

Facts summary_of(const Findings& found, const CleanSettings& settings, Extent recording) {
  Facts facts;
  if (found.reference) append(facts, reference_removed(*found.reference));
  if (found.echoes) append(facts, echoes_removed(*found.echoes, recording));
  if (found.room) append(facts, room_removed(*found.room, settings));
  return facts;
}

std::string brief_of(const Findings& found, const CleanSettings& settings) {
  std::vector<std::string> removed;
  if (found.reference) removed.push_back(reference_in_brief(*found.reference));
  if (found.echoes) removed.push_back(echoes_in_brief(*found.echoes));
  if (found.room) removed.push_back(room_in_brief(*found.room, settings));
  std::erase(removed, "");
  return removed.empty() ? "nothing to remove" : fmt::format("removed {}", fmt::join(removed, " and "));
}

}  // namespace echoform::cli
