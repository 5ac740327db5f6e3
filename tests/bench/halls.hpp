#pragma once

namespace echoform::bench {

inline constexpr const char* dragonfly_hall = "https://github.com/michaelwillis/dragonfly-reverb";

/// Prints the sound of `hall` beside Dragonfly Hall's, and beside the stereo responses in the folder that the
/// environment variable ECHOFORM_ROOMS names.
void halls();

}  // namespace echoform::bench
