// What is said of the loudspeakers' echo.
#pragma once

#include "cli/report/fact.hpp"
#include "common/offline/cancel/reference_cleaner.hpp"

namespace echoform::cli {

Facts reference_removed(const FoundReference& found);
/// Empty if it was not found.
std::string reference_in_brief(const FoundReference& found);

}  // namespace echoform::cli
