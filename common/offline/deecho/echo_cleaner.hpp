#pragma once

#include <vector>

#include "common/blocks/track.hpp"
#include "common/removers/deecho/echo.hpp"

namespace echoform {

/// Finds the echoes of a whole track and cancels them in place, in memory that does not grow with its length. Each
/// channel is cleaned by itself, up to `threads` at a time.
std::vector<FoundEcho> remove_echoes(Track& track, const ProgressCallback& progress, int threads = 1);

}  // namespace echoform
