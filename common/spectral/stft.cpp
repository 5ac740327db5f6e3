#include "common/spectral/stft.hpp"

#include "common/blocks/vector/simd.hpp"

namespace echoform {
namespace {

bool has_only_small_factors(int length) {
  for (const int factor : {2, 3, 5, 7}) {
    while (length % factor == 0) length /= factor;
  }
  return length == 1;
}

int quick_frame_size(double rate, double longest_s, int overlap) {
  constexpr double rounding_slack = 1e-6;
  const int step = overlap * Framing::slice;
  int size = std::max(step, static_cast<int>(longest_s * rate + rounding_slack) / step * step);
  while (!has_only_small_factors(size)) size -= step;
  return size;
}

}  // namespace

Framing::Framing(double its_rate, double longest_s, int its_overlap)
    : rate(its_rate), overlap(its_overlap), size(quick_frame_size(rate, longest_s, overlap)) {}

FrameTransform::FrameTransform(const Framing& framing)
    : FrameTransform(framing, root_hann_window(framing.size), root_hann_window(framing.size)) {}

FrameTransform::FrameTransform(const Framing& framing, Buffer analysis, Buffer taper)
    : fft_(std::move(analysis)),
      synthesis_(synthesis_window(fft_.window(), std::move(taper), framing.hop())),
      spectrum_(fft_.bins()) {}

void FrameTransform::analyse(const float* samples, float* real, float* imaginary, int bins) noexcept {
  Complex* spectrum = spectrum_.data();
  fft_.forward(samples, spectrum);
  simd::vectorised(std::min(bins, fft_.bins()), [=](int bin) {
    real[bin] = spectrum[bin].real();
    imaginary[bin] = spectrum[bin].imag();
  });
}

float FrameTransform::analyse(const float* samples, float* real, float* imaginary) noexcept {
  analyse(samples, real, imaginary, fft_.bins() - 1);
  return spectrum_.back().real();
}

void FrameTransform::synthesise(const float* real, const float* imaginary, float* sums, float half_rate_bin) noexcept {
  Complex* spectrum = spectrum_.data();
  simd::vectorised(fft_.bins() - 1, [=](int bin) { spectrum[bin] = {real[bin], imaginary[bin]}; });
  spectrum_.back() = half_rate_bin;
  const auto length = static_cast<int>(synthesis_.size());
  const float* samples = fft_.inverse(spectrum) + fft_.size() - length;
  simd::vectorised(length, [=, weights = synthesis_.data()](int i) { sums[i] += weights[i] * samples[i]; });
}

Stft::Stft(const Framing& framing, int inputs, int outputs)
    : framing_(framing),
      transform_(framing),
      ahead_transform_(framing, root_hann_window(framing.size), root_hann_window(framing.size - framing.hop())),
      inputs_(inputs, DelayLine(framing.size, std::max(framing.size, max_frames))),
      outputs_(outputs, Buffer(framing.size)) {}

void Stft::reset() noexcept {
  for (DelayLine& input : inputs_) input.reset();
  for (Buffer& sums : outputs_) std::fill(sums.begin(), sums.end(), 0.0F);
  phase_ = 0;
}

float Stft::analyse(int input, float* real, float* imaginary) noexcept {
  return transform_.analyse(inputs_[input].past(framing_.size), real, imaginary);
}

float* Stft::moved_on(int output) noexcept {
  Buffer& sums = outputs_[output];
  const auto kept_end = std::copy(sums.begin() + framing_.hop(), sums.end(), sums.begin());
  std::fill(kept_end, sums.end(), 0.0F);
  return sums.data();
}

void Stft::synthesise(int output, const float* real, const float* imaginary, float half_rate_bin) noexcept {
  transform_.synthesise(real, imaginary, moved_on(output), half_rate_bin);
}

void Stft::synthesise_ahead(int output, const float* real, const float* imaginary) noexcept {
  ahead_transform_.synthesise(real, imaginary, moved_on(output));
}

}  // namespace echoform
