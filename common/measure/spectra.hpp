#pragma once

#include <complex>
#include <span>
#include <vector>

#include "common/blocks/track.hpp"

namespace echoform {

/// Values at frequencies that are whole multiples of `bin_hz`.
template <class Value>
struct Binned {
  double bin_hz = 1;
  std::vector<Value> values;
};

/// The Fourier transform of a response, with time counted from sample `origin`. Bins are under 1 Hz apart.
Binned<std::complex<float>> frequency_response(std::span<const float> response, size_t origin, double rate);

/// Power spectra of frames of 30 to 60 ms. A full-scale sine reads 1.
std::vector<Binned<float>> spectrogram(std::span<const float> samples, double rate, int columns);

/// The mean power spectrum of a track's channels, on the same scale, from at most 4000 frames spread over it.
Binned<float> mean_spectrum(const Track& track);

}  // namespace echoform
