#pragma once

#include "media/decoders/decoder.hpp"
#include "media/timing/runs.hpp"

namespace echoform::media {

/// Plays a decoder's sound in runs. Where a run's pace is 1 and its place is whole, the samples are the decoder's own.
std::unique_ptr<Decoder> retimed(std::unique_ptr<Decoder> decoder, int channels, std::vector<Run> runs);

}  // namespace echoform::media
