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

Buffer root_hann_window(int size) {
  Buffer window = hann_window(size);
  for (float& weight : window) weight = std::sqrt(weight);
  return window;
}

/// With an overlap of 2, nothing overlaps the start of a frame's rest.
constexpr float least_overlap = 1e-20F;

}  // namespace

Framing::Framing(double its_rate, double longest_s, int its_overlap)
    : rate(its_rate), overlap(its_overlap), size(quick_frame_size(rate, longest_s, overlap)) {}

FrameTransform::FrameTransform(const Framing& framing)
    : framing_(framing),
      fft_(framing.size),
      window_(root_hann_window(framing.size)),
      samples_(framing.size),
      spectrum_(fft_.bins()) {
  // The overlapping Hann windows add up to half the overlap, and the transforms multiply by the size.
  const float window_sum = static_cast<float>(framing.overlap) / 2;
  const auto size = static_cast<float>(framing.size);
  for (const float weight : window_) whole_window_.push_back(weight / (window_sum * size));

  // The rest of a frame gets a shorter window, which also starts from 0. Its overlaps are measured and divided out.
  const int hop = framing.hop();
  rest_window_ = root_hann_window(framing.size - hop);
  Buffer overlaps(hop);
  for (int i = 0; i < framing.size - hop; ++i) overlaps[i % hop] += rest_window_[i] * window_[hop + i];
  for (int i = 0; i < framing.size - hop; ++i) rest_window_[i] /= overlaps[i % hop] * size + least_overlap;
}

float FrameTransform::analyse(const float* samples, float* real, float* imaginary) noexcept {
  const float* window = window_.data();
  float* windowed = samples_.data();
  Complex* spectrum = spectrum_.data();
  simd::vectorised(framing_.size, [=](int i) { windowed[i] = window[i] * samples[i]; });
  fft_.forward(windowed, spectrum);
  simd::vectorised(framing_.bins(), [=](int bin) {
    real[bin] = spectrum[bin].real();
    imaginary[bin] = spectrum[bin].imag();
  });
  return spectrum_.back().real();
}

/// A window that is shorter than the frame covers its end.
void FrameTransform::add_inverse(const float* real, const float* imaginary, float half_rate_bin, const Buffer& window,
                                 float* sums) noexcept {
  Complex* spectrum = spectrum_.data();
  simd::vectorised(framing_.bins(), [=](int bin) { spectrum[bin] = {real[bin], imaginary[bin]}; });
  spectrum_.back() = half_rate_bin;
  fft_.inverse(spectrum, samples_.data());
  const float* weights = window.data();
  const float* samples = &samples_[samples_.size() - window.size()];
  simd::vectorised(static_cast<int>(window.size()), [=](int i) { sums[i] += weights[i] * samples[i]; });
}

void FrameTransform::synthesise(const float* real, const float* imaginary, float* sums, float half_rate_bin) noexcept {
  add_inverse(real, imaginary, half_rate_bin, whole_window_, sums);
}

void FrameTransform::synthesise_rest(const float* real, const float* imaginary, float* sums) noexcept {
  add_inverse(real, imaginary, 0, rest_window_, sums);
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
  transform_.synthesise_rest(real, imaginary, moved_on(output));
}

}  // namespace echoform
