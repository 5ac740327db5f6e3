#include "common/removers/cancel/suppression/suppressor.hpp"

#include <algorithm>
#include <numbers>

#include "common/blocks/vector/simd.hpp"

namespace echoform::cancel {
namespace {

/// How many times its estimate the echo is taken to be: while someone near speaks, and while no one does.
constexpr float caution_with_voice = 0.6F;
constexpr float caution_alone = 14;
/// Longer lets less echo flicker through; shorter keeps the starts of words.
constexpr double voice_smoothing_s = 0.022;
constexpr int phase_starts = 4096;

}  // namespace

Suppressor::Suppressor(const Grid& grid, float noise_loss)
    : grid_(grid),
      noise_loss_(noise_loss),
      noise_(grid),
      residual_(grid),
      voice_(grid.row_size),
      gain_(grid.row_size),
      fill_(grid.row_size),
      phases_(grid.row_size + phase_starts) {
  for (int i = 0; i < grid.row_size + phase_starts; ++i)
    phases_.set(i, Complex(std::polar(1.0, 2 * std::numbers::pi * random_.uniform())));
}

void Suppressor::reset() noexcept {
  rewind();
  noise_.reset();
  residual_.reset();
  random_ = Random(1);
}

void Suppressor::rewind() noexcept {
  residual_.clear();
  std::ranges::fill(voice_, 0.0F);
  echo_heard_ = false;
}

void Suppressor::listen(const Buffer& heard) noexcept {
  if (echo_heard_) rewind();
  noise_.update(heard, residual_.power());
}

void Suppressor::update(const Buffer& error, const Buffer& echo, const Buffer& uncertainty, const Buffer& beyond,
                        float strength) noexcept {
  echo_heard_ = true;
  phase_start_ = static_cast<int>(random_.bits() % phase_starts);
  const Buffer& noise = noise_.power();
  const Buffer& residual = residual_.power();
  residual_.update({error, echo, uncertainty, beyond, noise_.likely_power()});
  noise_.update(error, residual);
  const float caution =
      strength * caution_alone * std::pow(caution_with_voice / caution_alone, residual_.near_presence());
  const float smoothing = grid_.smoothing(voice_smoothing_s);
  // A Wiener gain, with the voice's power estimated by the decision-directed rule (Ephraim and Malah, 1984).
  simd::vectorised(grid_.row_size, [&](int bin) {
    const float unwanted = caution * residual[bin];
    const float voice = voice_[bin] + smoothing * (std::max(error[bin] - unwanted, 0.0F) - voice_[bin]);
    const float wanted = voice + noise[bin] + least_power;
    const float gain = wanted / (wanted + unwanted);
    gain_[bin] = gain;
    voice_[bin] = gain * gain * error[bin];
    fill_[bin] = noise_loss_ * (1 - gain * gain) * noise[bin];
  });
}

void Suppressor::apply(Frame& error, float share) const noexcept {
  simd::vectorised(grid_.row_size, [&](int bin) {
    error.set(bin, gain_[bin] * error.at(bin) + std::sqrt(share * fill_[bin]) * phases_.at(phase_start_ + bin));
  });
}

}  // namespace echoform::cancel
