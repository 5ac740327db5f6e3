#pragma once

namespace echoform::bench {

/// Prints the quality and the cost of `cancel` beside Speex's canceller and Debian's WebRTC.
void cancellers();

}  // namespace echoform::bench
