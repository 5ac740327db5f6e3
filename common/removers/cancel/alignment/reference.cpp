#include "common/removers/cancel/alignment/reference.hpp"

#include <algorithm>

#include "common/blocks/vector/simd.hpp"
#include "common/removers/cancel/alignment/delay_finder.hpp"

namespace echoform::cancel {
namespace {

/// -86 dBFS, a little over the dither of 16 bits.
constexpr float silent_rms = 5e-5F;
/// A second source this far under the first in power is not worth its cost.
constexpr float mono_share = 1e-6F;
constexpr int countless_hops = 1 << 30;

int one_more(int hops) { return std::min(hops + 1, countless_hops); }

}  // namespace

Reference::Reference(const Grid& grid)
    : grid_(grid),
      memory_hops_(grid.hops_in(DelayFinder::reach_s) + PathFilter::taps_for(grid) + Grid::hops_a_frame),
      lines_{DelayLine(memory_hops_ * grid.hop(), std::max(grid.size, max_frames)),
             DelayLine(memory_hops_ * grid.hop(), std::max(grid.size, max_frames))},
      sources_{FrameHistory(PathFilter::taps_for(grid), grid.row_size),
               FrameHistory(PathFilter::taps_for(grid), grid.row_size)},
      curve_(grid),
      alignment_(grid),
      samples_(grid.size) {}

void Reference::reset() noexcept {
  rewind();
  curve_.reset();
  left_ = right_ = 0;
}

void Reference::rewind() noexcept {
  for (DelayLine& line : lines_) line.reset();
  for (FrameHistory& source : sources_) source.clear();
  written_ = 0;
  silent_hops_ = mono_hops_ = countless_hops;
}

void Reference::write(const std::array<const float*, 2>& samples, int frames) noexcept {
  for (int channel = 0; channel < 2; ++channel) lines_[channel].write(samples[channel], frames);
  written_ += frames;
}

void Reference::end_hop() noexcept {
  written_ = 0;
  complete_ = true;
  const int hop = grid_.hop();
  const float* left = lines_[0].past(hop);
  const float* right = lines_[1].past(hop);
  const auto energy_of = [=](float of_left, float of_right) {
    return simd::vectorised_sum(hop, [=](int i) {
      const float sample = of_left * left[i] + of_right * right[i];
      return sample * sample;
    });
  };
  const float left_energy = energy_of(1, 0);
  const float right_energy = energy_of(0, 1);
  const float silence = silent_rms * silent_rms * static_cast<float>(hop);
  const bool silent = std::max(left_energy, right_energy) < silence;
  silent_hops_ = silent ? one_more(silent_hops_) : 0;
  if (!silent && left_ == 0 && right_ == 0) {
    left_ = 0.5F;
    if (right_energy <= mono_share * left_energy) left_ = 1;
    if (left_energy <= mono_share * right_energy) left_ = 0;
    right_ = 1 - left_;
  }
  const bool mono = energy_of(right_, -left_) < silence + mono_share * (left_energy + right_energy);
  const bool was_mono = active_sources() == 1;
  mono_hops_ = mono ? one_more(mono_hops_) : 0;
  if (was_mono && !mono) sources_[1].clear();
  curve_.note_peak(left, hop);
  curve_.note_peak(right, hop);
}

void Reference::mix(int late, float left, float right) noexcept {
  simd::vectorised(grid_.size, [=, out = samples_.data(), first = frame_of(0, late),
                                second = frame_of(1, late)](int i) { out[i] = left * first[i] + right * second[i]; });
}

void Reference::analyse_mix(FilterBank& bank, Frame& frame) noexcept {
  mix(0, left_mix_share, right_mix_share);
  bank.analyse(samples_.data(), frame);
}

void Reference::advance(int delay, int nominal_delay) noexcept {
  delay_ = delay;
  complete_ = false;
  alignment_.set(delay - nominal_delay);
  for (FrameHistory& source : sources_) {
    source.advance();
    for (int tap = 0; tap <= first_tap(); ++tap) source[tap].clear();
  }
}

void Reference::fill(int tap, FilterBank& bank) noexcept {
  const int late = lateness_of(tap) - (complete_ ? 0 : grid_.hop());
  for (int source = 0; source < active_sources(); ++source) {
    const std::array shares = source == 0 ? std::array{left_, right_} : std::array{right_, -left_};
    std::fill(samples_.begin(), samples_.end(), 0.0F);
    for (int channel = 0; channel < 2; ++channel)
      curve_.add_bent(frame_of(channel, late), shares[channel], samples_.data());
    bank.analyse(samples_.data(), sources_[source][tap]);
    alignment_.advance(sources_[source][tap]);
  }
}

void Reference::learn_curve(const PathFilter& path, const Frame& error, const Buffer& weights,
                            FilterBank& bank) noexcept {
  mix(lateness_of(first_tap()), left_, right_);
  curve_.observe(samples_.data(), first_tap(), bank, alignment_);
  curve_.learn(path, error, weights);
}

}  // namespace echoform::cancel
