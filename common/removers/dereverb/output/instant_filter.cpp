#include "common/removers/dereverb/output/instant_filter.hpp"

#include "common/blocks/vector/fast_log.hpp"
#include "common/spectral/bins.hpp"

namespace echoform {
namespace {

/// The filter is this many times shorter than a frame: 4 ms, which tells apart bands of about 250 Hz.
constexpr int frame_over_filter = 8;
/// Deeper removes more noise, and more of each word's first 20 ms.
constexpr float deepest_instant_gain = 0.1F;
/// A gain rises at once, and sinks with this time constant.
constexpr double gain_sinking_s = 0.05;
/// A gain is raised to the highest within this many cells, since the filter cannot follow single harmonics.
constexpr int gain_reach_cells = 4;

}  // namespace

InstantFilter::InstantFilter(const Framing& framing, int channels)
    : framing_(framing),
      length_(framing.size / frame_over_filter),
      fft_(framing.size),
      log_gains_(fft_.bins()),
      samples_(framing.size),
      spectrum_(fft_.bins()),
      taps_{Taps{Buffer(length_)}, Taps{Buffer(length_)}},
      lines_(channels, DelayLine(length_, length_ + max_frames)) {
  reset();
}

void InstantFilter::reset() noexcept {
  held_.fill(1);
  for (Taps& taps : taps_) taps.idle = true;
  for (DelayLine& line : lines_) line.reset();
}

/// The cepstrum of the gains, folded onto positive times, is that of the minimum-phase filter. A recursion turns it
/// into the response (Oppenheim and Schafer).
void InstantFilter::make_minimum_phase(Buffer& taps) noexcept {
  std::copy(log_gains_.begin(), log_gains_.end(), spectrum_.begin());
  fft_.inverse(spectrum_.data(), samples_.data());
  const float scale = 1 / static_cast<float>(framing_.size);
  const float first_tap = std::exp(scale * samples_[0]);
  // Each term is weighted by its time, as the recursion wants, and faded, which smooths the gains.
  float* weighted = samples_.data();
  simd::vectorised(length_, [=, length = static_cast<float>(length_)](int n) {
    const auto time = static_cast<float>(n);
    weighted[n] *= 2 * scale * time * (1 - time / length);
  });
  // The taps are kept last first.
  float* reversed = taps.data();
  reversed[length_ - 1] = first_tap;
  simd::dispatch([=, length = length_](auto) {
    for (int n = 1; n < length; ++n) {
      const float* earlier = reversed + length - n;
      const float sum = simd::sum(n, [=](int k) { return weighted[k + 1] * earlier[k]; });
      reversed[length - 1 - n] = sum / static_cast<float>(n);
    }
  });
  reversed[length_ - 1] -= 1;
}

void InstantFilter::design(const Estimate& estimate, float noise) noexcept {
  std::swap(taps_[0], taps_[1]);
  taps_[1].idle = noise == 0;
  if (taps_[1].idle) return clear_rows({&log_gains_});

  const float lowest = std::max(kept_at(noise), deepest_instant_gain);
  const float sinking = 1 - framing_.smoothing(gain_sinking_s);
  Cells gains;
  for (int cell = 0; cell < cell_count; ++cell) gains[cell] = estimate.without_noise(cell);
  Cells logs;
  for (int cell = 0; cell < cell_count; ++cell) {
    const float* first = gains.data() + std::max(cell - gain_reach_cells, 0);
    const float* end = gains.data() + std::min(cell + gain_reach_cells + 1, cell_count);
    held_[cell] = std::max(*std::max_element(first, end), sinking * held_[cell]);
    logs[cell] = fast_log(lowest + (1 - lowest) * held_[cell]);
  }
  spread_over_bins(logs, log_gains_);
  make_minimum_phase(taps_[1].added);
}

void InstantFilter::apply(int channel, float* samples, int phase, int frames) noexcept {
  DelayLine& line = lines_[channel];
  line.write(samples, frames);
  const float* past = line.past(frames + length_ - 1);
  for (const int which : {0, 1}) {
    if (taps_[which].idle) continue;
    simd::dispatch(
        [=, length = length_, hop = static_cast<float>(framing_.hop()), taps = taps_[which].added.data()](auto) {
          Scratch added{};
          float* sums = added.data();
          for (int tap = 0; tap < length; ++tap) {
            simd::for_each(frames, [=, weight = taps[tap]](int i) { sums[i] += weight * past[tap + i]; });
          }
          simd::for_each(frames, [=](int i) {
            const float fade = static_cast<float>(phase + i + 1) / hop;
            samples[i] += (which == 1 ? fade : 1 - fade) * sums[i];
          });
        });
  }
}

}  // namespace echoform
