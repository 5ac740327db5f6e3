#pragma once

#include "tests/bench/subject.hpp"

namespace echoform::bench {

/// Each takes the microphone as its input, and plays its reference in step with that, over and over.
SubjectPtr our_canceller(const test::Signal& left, const test::Signal& right,
                         const std::string& bundles = ECHOFORM_BUNDLES);
/// With a tail of 400 ms, and its suppressor of what is left.
SubjectPtr speex_canceller(const test::Signal& reference);
/// Set up as PipeWire does, but with no high-pass or noise suppression.
SubjectPtr webrtc_canceller(const test::Signal& reference);

}  // namespace echoform::bench
