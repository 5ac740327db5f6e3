#include "common/removers/cancel/filter_bank.hpp"

#include <numbers>
#include <numeric>

#include "common/blocks/vector/simd.hpp"

namespace echoform::cancel {
namespace {

/// Trades leakage from near bins against leakage from far ones.
constexpr double kaiser_beta = 6;
/// The power of the sine that tapers the synthesis window. Lower averages the frames better; higher joins them more
/// smoothly when their gains differ.
constexpr double taper_power = 0.6;

}  // namespace

FilterBank::FilterBank(const Grid& grid, int latency_hops)
    : transform_(grid, kaiser_window(grid.size, kaiser_beta), sine_window(latency_hops * grid.hop(), taper_power)) {
  const auto energy = [](const Buffer& window) {
    return std::inner_product(window.begin(), window.end(), window.begin(), 0.0F);
  };
  noise_loss_ = 1 / (Grid::hops_a_frame * energy(transform_.analysis()) * energy(transform_.synthesis()));
}

Buffer FilterBank::lag_window(int earliest_lag, int lags) const {
  const Buffer& analysis = transform_.analysis();
  const auto size = static_cast<int>(analysis.size());
  Buffer window(lags);
  for (int k = 0; k < lags; ++k) {
    for (int i = 0; i < latency(); ++i) {
      const int read = size - latency() + i - (earliest_lag + k);
      if (read >= 0 && read < size) window[k] += analysis[read] * transform_.synthesis()[i];
    }
    window[k] *= static_cast<float>(Grid::hops_a_frame) / static_cast<float>(size);
  }
  return window;
}

void FilterBank::analyse(const float* samples, Frame& frame) noexcept {
  transform_.analyse(samples, frame.real.data(), frame.imaginary.data(), static_cast<int>(frame.real.size()));
}

void FilterBank::synthesise(const Frame& frame, float* sums) noexcept {
  transform_.synthesise(frame.real.data(), frame.imaginary.data(), sums, frame.real[transform_.analysis().size() / 2]);
}

void PhaseRamp::set(double samples) noexcept {
  const double angle = -2 * std::numbers::pi * std::fmod(samples, size_) / size_;
  const auto bins = static_cast<int>(turns_.real.size());
  turns_.set(0, 1);
  // Each round doubles the bins that are known.
  for (int known = 1; known < bins; known *= 2) {
    const Complex step(std::polar(1.0, angle * known));
    simd::vectorised(std::min(known, bins - known),
                     [&](int bin) { turns_.set(known + bin, times(turns_.at(bin), step)); });
  }
}

void PhaseRamp::turn(Frame& frame, float direction) const noexcept {
  simd::vectorised(static_cast<int>(frame.real.size()), [&](int bin) {
    frame.set(bin, times(frame.at(bin), {turns_.real[bin], direction * turns_.imaginary[bin]}));
  });
}

}  // namespace echoform::cancel
