#include "common/removers/cancel/learned/network.hpp"

namespace echoform::cancel {
namespace {

// As in training/cancel/losses.py.
constexpr float highest_root_gain = 1.03F;
constexpr float most_noise = 8;

}  // namespace

EchoNetwork::EchoNetwork(Weights weights)
    : places_(weights.take(bands * band_width)),
      band_in_(weights, (band_cells + 2 * band_margin) * features_per_cell, band_width),
      band_past_(weights, band_width, bands),
      whole_in_(weights, bands * band_width, whole_width),
      status_in_(weights, status_features, whole_width),
      whole_past_(weights, whole_width, 1),
      whole_again_(weights, whole_width, 1),
      whole_out_(weights, whole_width, bands * band_width),
      band_again_(weights, band_width, bands),
      last_from_band_(weights, band_width, band_width),
      last_from_cells_(weights, band_cells * features_per_cell, band_width),
      last_out_(weights, band_width, 2 * band_cells),
      verdict_(weights, whole_width, 1),
      padded_((cell_count + 2 * band_margin) * features_per_cell) {
  weights.expect_end();
}

void EchoNetwork::estimate(const Features& features, Estimate& estimate) noexcept {
  std::ranges::copy(features.cells, &padded_[band_margin * features_per_cell]);
  std::ranges::copy(places_, band_.begin());
  band_in_.add(padded_.data(), bands, band_.data(), band_cells * features_per_cell);
  rectify(band_);
  band_past_.apply(band_, memory_.band, band_);

  whole_in_.write(band_.data(), 1, whole_.data());
  status_in_.add(features.status.data(), 1, whole_.data());
  whole_past_.apply(levelled(whole_), memory_.whole, whole_);
  whole_again_.apply(levelled(whole_), memory_.whole_again, whole_);
  whole_ = levelled(whole_);
  verdict_.write(whole_.data(), 1, outputs_.data());
  estimate.echo = logistic(outputs_[0]);

  whole_out_.add(whole_.data(), 1, band_.data());
  band_again_.apply(band_, memory_.band_again, band_);
  last_from_band_.write(band_.data(), bands, last_.data());
  last_from_cells_.add(features.cells.data(), bands, last_.data());
  rectify(last_);
  last_out_.write(last_.data(), bands, outputs_.data());

  for (int band = 0; band < bands; ++band) {
    const float* odds = &outputs_[band * Weights::strip];
    std::copy_n(odds, band_cells, &estimate.gain[band * band_cells]);
    std::copy_n(odds + band_cells, band_cells, &estimate.noise[band * band_cells]);
  }
  simd::vectorised(cell_count, [&](int k) {
    const float root = highest_root_gain * logistic(estimate.gain[k]);
    estimate.gain[k] = std::min(root * root, 1.0F);
    estimate.noise[k] = most_noise * logistic(estimate.noise[k]);
  });
}

}  // namespace echoform::cancel
