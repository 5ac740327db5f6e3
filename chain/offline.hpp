#pragma once

#include "chain/chain.hpp"
#include "chain/trimmer.hpp"

namespace echoform::cli {

/// Fills its argument with interleaved frames and returns the part that it filled: empty at the end.
using Source = std::function<std::span<float>(std::span<float>)>;

/// Runs a chain over a whole stream. The output is aligned with the input.
void run_offline(const host::Chain& chain, host::Format format, Tail tail, const Source& source, const Sink& sink);

}  // namespace echoform::cli
