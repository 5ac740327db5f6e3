// Whole spectrograms, and long convolutions, of a window of narrow-band sound.
#pragma once

#include <span>

#include "common/blocks/slicer.hpp"
#include "common/spectral/windowed_fft.hpp"

namespace echoform {

/// One row of bins for each frame. Each row is aligned, and has room for a few more.
template <class Value>
class Rows {
 public:
  Rows(int rows, int bins) : stride_(bins + spare_bins), values_(static_cast<size_t>(rows) * stride_) {}
  Value* operator[](int row) noexcept { return &values_[static_cast<size_t>(row) * stride_]; }
  const Value* operator[](int row) const noexcept { return &values_[static_cast<size_t>(row) * stride_]; }

 private:
  static constexpr int spare_bins = 16;

  int stride_;
  AlignedVector<Value> values_;
};

/// Transforms frames of two hops under a sine window.
class HopTransform {
 public:
  explicit HopTransform(int hop);

  void analyse(const float* samples, Complex* bins) noexcept { fft_.forward(samples, bins); }
  /// The adjoint of `analyse`, with each bin scaled first: adds to the frame's first hop, and sets its second.
  void synthesise(const Complex* bins, const float* scales, float scale, float* samples) noexcept;
  /// The Slicer's cost of either.
  [[nodiscard]] double cost() const noexcept { return 2.2 * hop_; }

 private:
  int hop_;
  WindowedFft fft_;
  Spectrum scaled_;
};

/// Convolves and correlates with one long reference, in blocks as long as the filter, by overlap-save.
class BlockConvolver : public Sliced {
 public:
  BlockConvolver(Slicer& its_slicer, int taps, int max_samples);

  /// Silence is taken to come before it.
  Task<> set_reference(std::span<const float> reference);
  /// `out` is as long as the reference.
  Task<> convolve(std::span<const float> filter, float* out);
  /// out[lag] is the sum of signal[n] reference[n - lag - blocks_back * taps], over these blocks of `signal`.
  Task<> correlate(const float* signal, int first_block, int end_block, int blocks_back, std::span<float> out);
  /// Lowers the filter's gain to `limit` wherever it is higher. Under `lowest`, a share of the band, the gain is
  /// guessed from what lies above, for a filter that is centred on tap `arrival`.
  Task<> limit_gain(std::span<float> filter, float limit, double lowest, int arrival);

  [[nodiscard]] int blocks() const noexcept { return (samples_ + taps_ - 1) / taps_; }

 private:
  [[nodiscard]] int length_of(int block) const noexcept { return std::min(taps_, samples_ - block * taps_); }
  void replace_bass(int edge, int arrival) noexcept;
  void transform_filter(std::span<const float> filter) noexcept;

  int taps_;
  int samples_ = 0;
  RealFft fft_;
  double transform_cost_;
  Rows<Complex> references_;
  Buffer block_;
  Spectrum spectrum_, product_;
};

}  // namespace echoform
