#include "common/measure/spectra.hpp"

#include <algorithm>
#include <bit>

#include "common/spectral/windowed_fft.hpp"

namespace echoform {
namespace {

/// Short enough to show syllables, and long enough to show hum.
constexpr double spectrogram_frame_s = 0.03;
constexpr double mean_frame_s = 0.15;
/// A long file's mean is taken from so many frames, spread evenly.
constexpr int64_t most_mean_frames = 4000;

class FrameAnalyser {
 public:
  FrameAnalyser(double seconds, double rate)
      : fft_(hann_window(static_cast<int>(std::bit_ceil(static_cast<unsigned>(seconds * rate))))),
        rate_(rate),
        spectrum_(fft_.bins()),
        samples(fft_.size()) {}

  [[nodiscard]] Binned<float> silence() const { return {rate_ / fft_.size(), std::vector<float>(fft_.bins())}; }

  /// Adds the power spectrum of `samples`.
  void add_power(Binned<float>& to, float weight) {
    // The window halves a sine, and half of the rest lies at the negative frequency.
    const float scale = 4 / static_cast<float>(fft_.size());
    fft_.forward(samples.data(), spectrum_.data());
    for (int k = 0; k < fft_.bins(); ++k) to.values[k] += weight * power(scale * spectrum_[k]);
  }

 private:
  WindowedFft fft_;
  double rate_;
  Spectrum spectrum_;

 public:
  Buffer samples;
};

}  // namespace

Binned<std::complex<float>> frequency_response(std::span<const float> response, size_t origin, double rate) {
  const RealFft fft(static_cast<int>(std::bit_ceil(std::max(response.size(), static_cast<size_t>(2 * rate)))));
  Buffer samples(fft.size());
  std::copy(response.begin(), response.end(), samples.begin());
  std::rotate(samples.begin(), samples.begin() + static_cast<std::ptrdiff_t>(origin), samples.end());
  Spectrum spectrum(fft.bins());
  fft.forward(samples.data(), spectrum.data());
  return {rate / fft.size(), {spectrum.begin(), spectrum.end()}};
}

std::vector<Binned<float>> spectrogram(std::span<const float> samples, double rate, int columns) {
  FrameAnalyser analyser(spectrogram_frame_s, rate);
  std::vector result(columns, analyser.silence());
  const auto length = static_cast<int64_t>(samples.size());
  for (int column = 0; column < columns; ++column) {
    const int64_t centre = length * (2 * column + 1) / (2 * columns);
    int64_t at = centre - static_cast<int64_t>(analyser.samples.size() / 2);
    for (float& sample : analyser.samples) {
      sample = at >= 0 && at < length ? samples[at] : 0;
      ++at;
    }
    analyser.add_power(result[column], 1);
  }
  return result;
}

Binned<float> mean_spectrum(const Track& track) {
  FrameAnalyser analyser(mean_frame_s, track.rate());
  Binned<float> mean = analyser.silence();
  const auto size = static_cast<int64_t>(analyser.samples.size());
  const int64_t count = std::clamp<int64_t>(2 * track.frames() / size, 1, most_mean_frames);
  for (int64_t k = 0; k < count; ++k) {
    const int64_t start = (track.frames() - size) * (2 * k + 1) / (2 * count);
    for (int channel = 0; channel < track.channels(); ++channel) {
      track.read(channel, start, analyser.samples);
      analyser.add_power(mean, 1 / static_cast<float>(count * track.channels()));
    }
  }
  return mean;
}

}  // namespace echoform
