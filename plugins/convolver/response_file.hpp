#pragma once

#include "common/effects/convolver.hpp"

namespace echoform::plugin {

/// Reads a response and resamples it to `rate` with its gain unchanged. Throws with the cause and the mend.
Response read_response(const std::string& path, double rate);

}  // namespace echoform::plugin
