#include "common/removers/dehowl/whitener.hpp"

#include "common/spectral/bins.hpp"

namespace echoform::dehowl {
namespace {

/// Shorter follows a melody, and longer is steadier on speech.
constexpr double note_s = 0.25;
/// Higher leaves more of a note. Lower also hides a howl from the filter.
constexpr float whitening_ridge = 1.1F;
constexpr float least_frame_share = 1e-3F;

}  // namespace

Whitener::Whitener(const Timing& timing)
    : timing_(timing),
      power_1_(timing.row_size),
      power_2_(power_1_),
      shared_01_(timing.row_size),
      shared_02_(shared_01_),
      shared_12_(shared_01_),
      weights_{shared_01_, shared_01_} {}

void Whitener::reset() noexcept {
  clear_rows({&power_1_, &power_2_});
  for (Frame* row : {&shared_01_, &shared_02_, &shared_12_, &weights_.front(), &weights_.back()}) row->clear();
}

void Whitener::learn(const FrameHistory& performer) noexcept {
  const float kept = 1 - timing_.smoothing(note_s);
  simd::vectorised(timing_.row_size,
                   [&, kept, &newest = performer[0], &last = performer[1], &oldest = performer[2]](int bin) {
                     const Complex now = newest.at(bin);
                     const Complex one = last.at(bin);
                     const Complex two = oldest.at(bin);
                     // Loud frames count no more than quiet ones.
                     const float scale = 1 / (power(now) + power(one) + power(two) + cancel::least_power);
                     power_1_[bin] = kept * power_1_[bin] + scale * power(one);
                     power_2_[bin] = kept * power_2_[bin] + scale * power(two);
                     shared_01_.set(bin, kept * shared_01_.at(bin) + scale * times(now, std::conj(one)));
                     shared_02_.set(bin, kept * shared_02_.at(bin) + scale * times(now, std::conj(two)));
                     shared_12_.set(bin, kept * shared_12_.at(bin) + scale * times(one, std::conj(two)));
                   });
  // The two normal equations, by Cramer's rule.
  simd::vectorised(timing_.row_size, [&](int bin) {
    const float first = whitening_ridge * power_1_[bin] + least_frame_share;
    const float second = whitening_ridge * power_2_[bin] + least_frame_share;
    const Complex between = shared_12_.at(bin);
    const float inverse = 1 / (first * second - power(between));
    weights_[0].set(bin, inverse * (second * shared_01_.at(bin) - times(shared_02_.at(bin), std::conj(between))));
    weights_[1].set(bin, inverse * (first * shared_02_.at(bin) - times(shared_01_.at(bin), between)));
  });
}

void Whitener::whiten(const FrameHistory& signal, Frame& result) const noexcept {
  simd::vectorised(timing_.row_size, [&, &now = signal[0], &one = signal[1], &two = signal[2]](int bin) {
    result.set(bin, now.at(bin) - times(weights_[0].at(bin), one.at(bin)) - times(weights_[1].at(bin), two.at(bin)));
  });
}

}  // namespace echoform::dehowl
