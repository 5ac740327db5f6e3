#pragma once

#include "common/blocks/track.hpp"
#include "common/blocks/vector/complex_lanes.hpp"
#include "common/offline/stretches.hpp"
#include "common/spectral/stft.hpp"

namespace echoform::bleed {

/// Neighbouring bins are worked on together, in bands of the same width on every processor.
inline constexpr int band_bins = 8;
using BandLanes = simd::Lanes<band_bins>;
using Bins = Complexes<BandLanes>;
using Reals = BandLanes::Floats;
/// One band over time.
using Series = AlignedVector<Bins>;

/// The audible bins of a stretch of one microphone, in frames of about 85 ms.
class Spectrogram {
 public:
  Spectrogram(const Track& track, int channel, const Stretch& stretch);
  /// The sound of `bands`, from the stretch's start on.
  void synthesise(std::span<float> samples) const;

  [[nodiscard]] int frames() const { return static_cast<int>(bands[0].size()); }
  [[nodiscard]] int bands_under(double hz) const {
    return std::min(framing.bin_at(hz) / band_bins, static_cast<int>(bands.size()));
  }

  Framing framing;
  std::vector<Series> bands;
};

/// One for each channel.
std::vector<Spectrogram> spectrograms_of(const Track& track, const Stretch& stretch);
std::vector<Series*> band_of(std::vector<Spectrogram>& microphones, int band);

inline Reals power_of(const Bins& z) noexcept { return z.real * z.real + z.imaginary * z.imaginary; }

inline float sum_of_lanes(const Reals& values) noexcept {
  float sum = 0;
  for (int lane = 0; lane < band_bins; ++lane) sum += values[lane];
  return sum;
}

/// The stretches in which bleed is learnt. People move, so they are short.
std::vector<Stretch> stretches_of(const Track& track);
inline constexpr double stretch_overlap_s = 1.5;

}  // namespace echoform::bleed
