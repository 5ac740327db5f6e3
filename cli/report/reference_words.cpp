#include "cli/report/reference_words.hpp"

#include <fmt/format.h>

#include <cmath>

namespace echoform::cli {

Facts reference_removed(const FoundReference& found) {
  if (!found.offset_s) return {{"", "The reference was not found in the recording, up to a minute earlier or later."}};
  const std::string share = found.removed_share < 0.01 ? "under 1%" : fmt::format("{:.0f}%", 100 * found.removed_share);
  return {{"Removed the reference",
           fmt::format("it came {:.3f} s {} in the recording, and was {} of its sound", std::abs(*found.offset_s),
                       *found.offset_s < 0 ? "earlier" : "later", share)}};
}

std::string reference_in_brief(const FoundReference& found) { return found.offset_s ? "the reference" : ""; }

}  // namespace echoform::cli
