#pragma once

#include "media/output_format.hpp"

namespace echoform::media {

/// The names of all that `source` has and `container` cannot hold.
std::vector<std::string> left_out(const Description& source, const Container& container);

}  // namespace echoform::media
