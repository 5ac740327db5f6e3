#include "common/removers/deecho/path/frames.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/blocks/vector/simd.hpp"
#include "common/removers/deecho/arrays.hpp"

namespace echoform {

HopTransform::HopTransform(int hop) : hop_(hop), fft_(sine_window(2 * hop)), scaled_(fft_.bins()) {}

void HopTransform::synthesise(const Complex* bins, const float* scales, float scale, float* samples) noexcept {
  // The inverse transform counts each bin twice: once for its mirror image.
  simd::vectorised(hop_, [=, half = scale / 2, out = scaled_.data()](int k) { out[k] = half * scales[k] * bins[k]; });
  scaled_[hop_] = 0;
  const float* frame = fft_.inverse(scaled_.data());
  simd::vectorised(hop_, [samples, frame, hop = hop_, window = fft_.window().data()](int i) {
    samples[i] += frame[i] * window[i];
    samples[hop + i] = frame[hop + i] * window[hop + i];
  });
}

BlockConvolver::BlockConvolver(Slicer& its_slicer, int taps, int max_samples)
    : Sliced{its_slicer},
      taps_(taps),
      fft_(2 * taps),
      transform_cost_(2.6 * taps),
      references_(max_samples / taps + 1, taps),
      block_(2 * taps),
      spectrum_(fft_.bins()),
      product_(fft_.bins()) {}

Task<> BlockConvolver::set_reference(std::span<const float> reference) {
  samples_ = static_cast<int>(reference.size());
  std::fill(block_.begin(), block_.end(), 0.0F);
  float* newer = &block_[taps_];
  for (int block = 0; block < blocks(); ++block) {
    std::copy_n(newer, taps_, block_.begin());
    std::copy_n(&reference[block * taps_], length_of(block), newer);
    std::fill(newer + length_of(block), newer + taps_, 0.0F);
    fft_.forward(block_.data(), references_[block]);
    co_await slicer.spend(transform_cost_);
  }
}

/// Into `spectrum_`, scaled for a round trip.
void BlockConvolver::transform_filter(std::span<const float> filter) noexcept {
  const float scale = 1.0F / static_cast<float>(fft_.size());
  simd::vectorised(taps_, [scale, in = filter.data(), out = block_.data()](int i) { out[i] = scale * in[i]; });
  std::fill(block_.begin() + taps_, block_.end(), 0.0F);
  fft_.forward(block_.data(), spectrum_.data());
}

Task<> BlockConvolver::convolve(std::span<const float> filter, float* out) {
  transform_filter(filter);
  for (int block = 0; block < blocks(); ++block) {
    co_await slicer.spend(transform_cost_);
    simd::vectorised(fft_.bins(), [a = spectrum_.data(), b = references_[block], product = product_.data()](int k) {
      product[k] = times(a[k], b[k]);
    });
    fft_.inverse(product_.data(), block_.data());
    std::copy_n(&block_[taps_], length_of(block), out + block * taps_);
  }
  co_await slicer.spend(transform_cost_);
}

Task<> BlockConvolver::correlate(const float* signal, int first_block, int end_block, int blocks_back,
                                 std::span<float> out) {
  std::fill(product_.begin(), product_.end(), Complex());
  std::fill_n(block_.begin(), taps_, 0.0F);
  float* newer = &block_[taps_];
  for (int block = std::max(first_block, blocks_back); block < end_block; ++block) {
    std::copy_n(signal + block * taps_, length_of(block), newer);
    std::fill(newer + length_of(block), newer + taps_, 0.0F);
    fft_.forward(block_.data(), spectrum_.data());
    simd::vectorised(fft_.bins(), [a = spectrum_.data(), b = references_[block - blocks_back],
                                   sum = product_.data()](int k) { sum[k] += times(a[k], std::conj(b[k])); });
    co_await slicer.spend(transform_cost_);
  }
  fft_.inverse(product_.data(), block_.data());
  const float scale = 1.0F / static_cast<float>(fft_.size());
  simd::vectorised(taps_, [scale, in = block_.data(), to = out.data()](int i) { to[i] = scale * in[i]; });
  co_await slicer.spend(transform_cost_);
}

/// Replaces the bins of `spectrum_` under `edge` by a guess. If the filter is flat over the two octaves above, the
/// guess is flat too, as for a copy. Otherwise it fades out, as a loudspeaker's bass does.
void BlockConvolver::replace_bass(int edge, int arrival) noexcept {
  constexpr float flat_tolerance = 0.25F;
  constexpr float fade_share = 0.4F;
  const auto delay_at = [&](int k) {
    return std::polar(1.0F, -std::numbers::pi_v<float> * static_cast<float>(k * arrival) / static_cast<float>(taps_));
  };
  const auto octave_gain = [&](int from) {
    Complex sum = 0;
    for (int k = from; k < 2 * from; ++k) sum += times(spectrum_[k], std::conj(delay_at(k)));
    return sum / static_cast<float>(from);
  };
  const Complex lower = octave_gain(edge);
  const Complex upper = octave_gain(2 * edge);
  const bool is_flat = std::abs(lower - upper) < flat_tolerance * std::abs(upper);
  const float gain = is_flat ? lower.real() : 0;
  const float fade_bins = fade_share * static_cast<float>(edge);
  for (int k = 0; k < edge; ++k) {
    const float replaced = std::min(static_cast<float>(edge - k) / fade_bins, 1.0F);
    spectrum_[k] += replaced * (gain * delay_at(k) - spectrum_[k]);
  }
}

Task<> BlockConvolver::limit_gain(std::span<float> filter, float limit, double lowest, int arrival) {
  transform_filter(filter);
  const float scaled_limit = limit / static_cast<float>(fft_.size());
  simd::vectorised(fft_.bins(), [scaled_limit, bins = spectrum_.data()](int k) {
    bins[k] *= scaled_limit / std::max(std::sqrt(power(bins[k])), scaled_limit);
  });
  replace_bass(static_cast<int>(lowest * taps_), arrival);
  co_await slicer.spend(transform_cost_);
  fft_.inverse(spectrum_.data(), block_.data());
  std::copy_n(block_.begin(), taps_, filter.begin());
  co_await slicer.spend(transform_cost_);
}

}  // namespace echoform
