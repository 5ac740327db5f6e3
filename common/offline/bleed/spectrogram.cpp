#include "common/offline/bleed/spectrogram.hpp"

namespace echoform::bleed {
namespace {

constexpr double spectrogram_frame_s = 0.086;
constexpr int spectrogram_overlap = 4;
constexpr double audible_hz = 20000;
/// A filter in each bin can stand for a room only if little leaks in from other bins.
constexpr double window_beta = 6;
constexpr double longest_stretch_s = 24;

FrameTransform transform_for(const Framing& framing) {
  return {framing, kaiser_window(framing.size, window_beta), sine_window(framing.size, 2)};
}

}  // namespace

Spectrogram::Spectrogram(const Track& track, int channel, const Stretch& stretch)
    : framing(track.rate(), spectrogram_frame_s, spectrogram_overlap),
      bands(framing.bin_at(audible_hz) / band_bins,
            Series((stretch.frames - 1) / framing.hop() + spectrogram_overlap)) {
  const int lead = framing.size - framing.hop();
  Buffer samples(static_cast<size_t>(frames()) * framing.hop() + lead);
  track.read(channel, stretch.start - lead, samples);
  FrameTransform transform = transform_for(framing);
  Buffer real(framing.bins()), imaginary(framing.bins());
  for (int frame = 0; frame < frames(); ++frame) {
    transform.analyse(&samples[static_cast<size_t>(frame) * framing.hop()], real.data(), imaginary.data());
    for (size_t band = 0; band < bands.size(); ++band)
      bands[band][frame] = Bins::load(&real[band * band_bins], &imaginary[band * band_bins]);
  }
}

void Spectrogram::synthesise(std::span<float> samples) const {
  const int lead = framing.size - framing.hop();
  Buffer sums(static_cast<size_t>(frames()) * framing.hop() + lead);
  FrameTransform transform = transform_for(framing);
  Buffer real(framing.bins()), imaginary(framing.bins());
  for (int frame = 0; frame < frames(); ++frame) {
    for (size_t band = 0; band < bands.size(); ++band) {
      BandLanes::store(&real[band * band_bins], bands[band][frame].real);
      BandLanes::store(&imaginary[band * band_bins], bands[band][frame].imaginary);
    }
    transform.synthesise(real.data(), imaginary.data(), &sums[static_cast<size_t>(frame) * framing.hop()]);
  }
  std::copy_n(&sums[lead], samples.size(), samples.begin());
}

std::vector<Spectrogram> spectrograms_of(const Track& track, const Stretch& stretch) {
  std::vector<Spectrogram> all;
  all.reserve(track.channels());
  for (int channel = 0; channel < track.channels(); ++channel) all.emplace_back(track, channel, stretch);
  return all;
}

std::vector<Series*> band_of(std::vector<Spectrogram>& microphones, int band) {
  std::vector<Series*> series(microphones.size());
  for (size_t k = 0; k < series.size(); ++k) series[k] = &microphones[k].bands[band];
  return series;
}

std::vector<Stretch> stretches_of(const Track& track) {
  return cut_into_stretches(track.frames(), static_cast<int>(longest_stretch_s * track.rate()),
                            static_cast<int>(stretch_overlap_s * track.rate()));
}

}  // namespace echoform::bleed
