// All that is said about echoes.
#pragma once

#include "cli/report/fact.hpp"
#include "common/offline/deecho/echo_cleaner.hpp"

namespace echoform::cli {

/// For `analyze`: the echoes that are there.
Facts echoes_found(const std::vector<FoundEcho>& echoes, Extent recording);
/// For `clean`: the echoes that are gone.
Facts echoes_removed(const std::vector<FoundEcho>& echoes, Extent recording);
/// A few words for a file's line among many, such as "2 echoes"; empty if there were none.
std::string echoes_in_brief(const std::vector<FoundEcho>& echoes);
/// A sentence for someone who knows no acoustics; empty if there are none.
std::string echoes_verdict(const std::vector<FoundEcho>& echoes);

}  // namespace echoform::cli
