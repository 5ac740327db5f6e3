#include "common/removers/dehowl/probe.hpp"

#include "common/spectral/bins.hpp"

namespace echoform::dehowl {
namespace {

/// Each bin gets this share of its own power.
constexpr float own_share = 0.0002F;
/// And this share of the whole is spread evenly over so much of the spectrum, up to a share of each bin's own.
constexpr float probe_share = 0.0006F;
constexpr double probe_hz = 8000;
constexpr float most_share = 0.03F;

}  // namespace

Probe::Probe(const Timing& timing)
    : timing_(timing), bank_(timing, 2), frame_(timing.row_size), sums_(bank_.latency()) {}

void Probe::reset() noexcept {
  std::ranges::fill(sums_, 0.0F);
  random_ = Random(1);
}

void Probe::make(const Buffer& sound, float scale) noexcept {
  const float even = probe_share * sum_of_bins(sound, 0) / static_cast<float>(timing_.bin_at(probe_hz));
  simd::vectorised(timing_.row_size, [&, even, gain = scale * bank_.noise_loss() / 2](int bin) {
    const float own = sound[bin];
    frame_.real[bin] = std::sqrt(gain * (own_share * own + std::min(even, most_share * own)));
  });
  for (int first = 0; first < timing_.row_size; first += cancel::group_width) {
    uint64_t signs = random_.bits();
    for (int bin = first; bin < first + cancel::group_width; ++bin, signs >>= 2U)
      frame_.set(bin, frame_.real[bin] * Complex((signs & 1U) != 0 ? 1 : -1, (signs & 2U) != 0 ? 1 : -1));
  }
  std::fill(std::shift_left(sums_.begin(), sums_.end(), timing_.hop()), sums_.end(), 0.0F);
  bank_.synthesise(frame_, sums_.data());
}

}  // namespace echoform::dehowl
