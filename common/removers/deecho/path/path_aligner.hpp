#pragma once

#include "common/removers/deecho/path/path_window.hpp"

namespace echoform {

struct Alignment {
  /// At time 0.
  double delay_s;
  double drift;
  /// A first guess, with the sign of the strongest arrival.
  float gain;
  /// From 1 if what comes back is always weaker than it was, as in an echo, to 0 if it is as often louder, as in a
  /// musical loop.
  float fading;
};

/// Times an echo from the whitened cross-spectra of the sound and its past, before anything is known of its colour.
class PathAligner : public Sliced {
 public:
  PathAligner(Slicer& its_slicer, PathWindow& window);

  /// `lag` must be right to a quarter of a frame.
  Task<Alignment> align(int lag);

 private:
  Task<> take_cross_spectra(int lag);
  /// Returns the row of `sums_` in which the frames add up best.
  Task<int> try_drifts();
  [[nodiscard]] double drift_of(int row) const noexcept {
    return static_cast<double>(row - steps()) / window_.samples();
  }
  /// To either side of no drift. Each moves the delay by one sample over the window.
  [[nodiscard]] int steps() const noexcept { return static_cast<int>(most_drift * window_.samples()); }
  /// Sets each bin to the turn that undoes this much more delay.
  void make_turns(double samples, Spectrum& turns) const noexcept;
  /// Returns the gain's size and the fading.
  Task<Alignment> score_frames(int row);

  PathWindow& window_;
  /// The lower half of the band, where a voice is strongest.
  int bins_;
  Rows<Complex> sums_;
  Spectrum past_, turns_, turn_steps_, group_;
  RealFft fft_;
  Buffer correlation_;
  /// By frame: 1 if it is weaker than the frame that it echoes, or else -1.
  Buffer frames_weaker_;
};

}  // namespace echoform
