#pragma once

#include <span>

namespace echoform {

/// out[i] += scale * sum(taps[j] * in[i - j]). Each output is rounded alike wherever it falls in the span.
void add_fir(std::span<const float> taps, const float* in, float* out, int frames, float scale = 1) noexcept;

/// A sinc with a window of `half_width` samples to either side, at `offset` samples from its centre.
double windowed_sinc(double offset, double half_width) noexcept;

}  // namespace echoform
