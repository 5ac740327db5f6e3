#include "common/blocks/stft.hpp"

#include "common/blocks/simd.hpp"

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
    : framing_(framing),
      fft_(framing.size),
      window_(hann_window(framing.size)),
      samples_(framing.size),
      spectrum_(fft_.bins()) {
  for (float& weight : window_) weight = std::sqrt(weight);
}

void FrameTransform::analyse(const float* samples, float* real, float* imaginary) noexcept {
  const float* window = window_.data();
  float* windowed = samples_.data();
  Complex* spectrum = spectrum_.data();
  simd::vectorised(framing_.size, [=](int i) { windowed[i] = window[i] * samples[i]; });
  fft_.forward(windowed, spectrum);
  simd::vectorised(framing_.bins(), [=](int bin) {
    real[bin] = spectrum[bin].real();
    imaginary[bin] = spectrum[bin].imag();
  });
}

void FrameTransform::synthesise(const float* real, const float* imaginary, float* sums) noexcept {
  const float* window = window_.data();
  float* samples = samples_.data();
  Complex* spectrum = spectrum_.data();
  simd::vectorised(framing_.bins(), [=](int bin) { spectrum[bin] = {real[bin], imaginary[bin]}; });
  spectrum_.back() = 0;
  fft_.inverse(spectrum, samples);
  // The overlapping Hann windows add up to half the overlap, and the transforms multiply by the size.
  const float scale = 2.0F / static_cast<float>(framing_.overlap * framing_.size);
  simd::vectorised(framing_.size, [=](int i) { sums[i] += scale * window[i] * samples[i]; });
}

Stft::Stft(const Framing& framing, int inputs, int outputs)
    : framing_(framing),
      transform_(framing),
      inputs_(inputs, DelayLine(framing.size, std::max(framing.size, max_frames))),
      outputs_(outputs, Buffer(framing.size)) {}

void Stft::reset() noexcept {
  for (DelayLine& input : inputs_) input.reset();
  for (Buffer& sums : outputs_) std::fill(sums.begin(), sums.end(), 0.0F);
  phase_ = 0;
}

void Stft::analyse(int input, float* real, float* imaginary) noexcept {
  transform_.analyse(inputs_[input].past(framing_.size), real, imaginary);
}

void Stft::synthesise(int output, const float* real, const float* imaginary) noexcept {
  Buffer& sums = outputs_[output];
  const auto kept_end = std::copy(sums.begin() + framing_.hop(), sums.end(), sums.begin());
  std::fill(kept_end, sums.end(), 0.0F);
  transform_.synthesise(real, imaginary, sums.data());
}

}  // namespace echoform
