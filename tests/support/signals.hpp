// Test signals, and plain measures of them that share no code with the product.
#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace echoform::test {

using Signal = std::vector<float>;
using Signals = std::vector<Signal>;
using View = std::span<const float>;
using Bins = std::vector<std::complex<double>>;

/// A plain radix-2 FFT in place. Forward leaves the bins in bit-reversed order, which is how the inverse takes them.
void transform(Bins& x, bool forward);
Signal resampled(View signal, double from_rate, double to_rate);

Signal noise(size_t frames, unsigned seed = 1, float peak = 0.25F);
Signal sine(size_t frames, double hz, double rate, float peak = 0.25F);
Signal impulse(size_t frames);
/// Up to 24 s of read speech from Debian's pocketsphinx-testdata, peaking near 0.25.
Signal speech(int rate, double seconds, double from_s = 0);
Signal joined(Signal first, View second);
Signal scaled(Signal signal, double gain);
Signal delayed(View signal, size_t frames);
Signal mixed(Signal first, View second, double second_gain = 1);
/// The full convolution, in double precision.
Signal convolved(View signal, View response);
/// By a windowed sinc, with no delay.
Signal low_passed(View signal, double hz, double rate);
/// Exponentially decaying noise behind a unit impulse.
Signal decaying_noise(double rt60_s, double seconds, int rate, float level, unsigned seed = 1);

View part(View signal, size_t from, size_t to = SIZE_MAX);
double energy(View signal);
double peak(View signal);
double db(double power_ratio);
/// Signal-to-distortion ratio in dB over the length of `wanted`, which `actual` must reach.
double sdr(View wanted, View actual);
/// The magnitude of the Fourier transform at one frequency.
double magnitude_at(View signal, double hz, double rate);

}  // namespace echoform::test
