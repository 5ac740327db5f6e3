// The log-spectral cost: the logarithms of a spectrogram's powers, summed. An echo fills pauses and spectral valleys,
// so of two versions of a sound, the one with less echo costs less. Costs are in nats.
#pragma once

#include <algorithm>

#include "common/blocks/buffer.hpp"
#include "common/blocks/vector/fast_log.hpp"
#include "common/blocks/vector/simd.hpp"

namespace echoform {

/// Powers under a floor count alike. With none, a fit that is nearly right would cost more than no fit, because its
/// small errors fill the deepest pauses. A low floor makes a fit exact, and a high one makes a judge steady.
struct CostFloor {
  /// As shares of a bin's own mean power, and of the mean power of all bins.
  float of_bin, of_all;

  [[nodiscard]] float at(float bin_mean, float overall_mean) const noexcept {
    return of_bin * bin_mean + of_all * overall_mean;
  }
};

/// Noise has no echo, so a frame that holds nothing else must not count against one.
struct PauseRule {
  /// A pause has under so many times the quietest frame's power, and under this share of the mean.
  float over_quietest, under_mean;

  [[nodiscard]] float loudest_pause(float quietest, float mean) const noexcept {
    return std::min(over_quietest * quietest, under_mean * mean);
  }
};

/// Takes the mean of each bin and its two neighbours, because the logarithm of one bin would reward chance zeros.
class ThreeBinMean {
 public:
  explicit ThreeBinMean(int most_bins) : padded_(most_bins + 2) {}

  /// Of `value(bin)`. Call it within `simd::dispatch`.
  template <class Value>
  void take(int bins, Value value, float* means) noexcept {
    float* padded = padded_.data();
    simd::for_each(bins, [=](int k) { padded[k + 1] = value(k); });
    padded[0] = padded[1];
    padded[bins + 1] = padded[bins];
    simd::for_each(bins, [=](int k) { means[k] = (padded[k] + padded[k + 1] + padded[k + 2]) * (1.0F / 3); });
  }

 private:
  Buffer padded_;
};

/// Of one frame's powers, over `floor(bin)`. Call these within `simd::dispatch`.
template <class Floor>
float log_cost(const float* powers, int bins, Floor floor) noexcept {
  return simd::sum(bins, [=](int k) { return fast_log(powers[k] + floor(k)); });
}
/// The cost of `before` less that of `after`.
template <class Floor>
float log_saving(const float* before, const float* after, int bins, Floor floor) noexcept {
  return simd::sum(bins, [=](int k) { return fast_log((before[k] + floor(k)) / (after[k] + floor(k))); });
}

}  // namespace echoform
