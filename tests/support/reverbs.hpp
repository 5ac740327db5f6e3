// Measures of a reverb's impulse response. They share no code with the product.
#pragma once

#include <array>

#include "tests/support/signals.hpp"

namespace echoform::test {

inline constexpr std::array octaves_hz{125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0};

/// Through a sixth-order Butterworth band-pass that is an octave wide.
Signal octave_of(View signal, double hz, double rate);
/// T30 of ISO 3382: a line fitted to the backward integral between -5 and -35 dB. The channels' energies are added.
double t30_of(const Signals& response, double rate);
double octave_t30_of(const Signals& response, double hz, double rate);
/// Abel and Huang's echo density: near 0 for a few reflections, and 1 for Gaussian noise.
double echo_density(View window);
double correlation(const Signal& a, const Signal& b);

/// Times count from the first sample within 20 dB of the peak. Figures of one channel are the mean of the two.
struct ReverbSound {
  /// The mean of the octaves at 500 Hz and 1 kHz.
  double decay_s;
  /// The centre of the first window of 20 ms whose echo density reaches 0.95, and of the last in the first 0.4 s
  /// in which it is under 0.8.
  double dense_from_ms, sparse_until_ms;
  /// The tallest bin from 200 Hz to 5 kHz, over the median of the 100 Hz around it, in the spectrum of the decay from
  /// 6 to 36 dB down with that decay taken out. Noise gives about 11 dB.
  double tallest_mode_db;
  /// The largest correlation of left and right within 1 ms, as in the IACC of ISO 3382.
  double correlation;
  /// Of the mean of left and right, against their mean power: in all, and in the worst octave. Unrelated sides lose
  /// 3 dB.
  double mono_loss_db, worst_mono_loss_db;
};
/// Of a stereo response.
ReverbSound measure_reverb(Signals response, double rate);

}  // namespace echoform::test
