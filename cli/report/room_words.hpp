// All that is said about a recording's room and noise.
#pragma once

#include "cli/pipeline.hpp"
#include "cli/report/fact.hpp"

namespace echoform::cli {

/// For `analyze`: the room that is there.
Facts room_found(const FoundRoom& room, Extent recording);
/// For `clean`: what is gone.
Facts room_removed(const FoundRoom& room, Extent recording, const CleanSettings& settings);
/// A few words for a file's line among many, such as "reverb"; empty if nothing was removed.
std::string room_in_brief(const FoundRoom& room, const CleanSettings& settings);
/// A sentence for someone who knows no acoustics; empty if neither is heard.
std::string room_verdict(const FoundRoom& room);
/// The same for any decay time, a response's too.
std::string decay_verdict(double rt60_s);

}  // namespace echoform::cli
