#include "common/removers/dereverb/output/removal.hpp"

#include <cmath>

#include "common/blocks/vector/simd.hpp"

namespace echoform {
namespace {

/// The room's removal comes in between these chances. Lower acts on fainter rooms, and on more dry voices.
constexpr float no_room_chance = 0.5F;
constexpr float sure_room_chance = 0.75F;
/// The chance follows the network quickly upwards, to help the first word, and slowly downwards, so as not to flutter.
constexpr double room_coming_s = 0.05;
constexpr double room_going_s = 0.25;
/// At the full amount, a cell that is mostly room is turned down by up to this share more.
constexpr float deepest_cut = 0.8F;

}  // namespace

Removal::Removal(const Framing& framing)
    : framing_(framing), offset_(framing), input_gains_(all_bins(framing)), residual_gains_(all_bins(framing)) {}

void Removal::choose(const Estimate& estimate, RemovalAmounts amounts) noexcept {
  const float pace = framing_.smoothing(estimate.room > room_chance_ ? room_coming_s : room_going_s);
  room_chance_ += pace * (estimate.room - room_chance_);
  const float in_room = std::clamp((room_chance_ - no_room_chance) / (sure_room_chance - no_room_chance), 0.0F, 1.0F);
  const float room_kept = kept_at(std::min(amounts.room / usual_room_amount, 1.0F));
  const float beyond_usual = std::max(amounts.room - usual_room_amount, 0.0F) / (1 - usual_room_amount);
  const float cut = in_room * beyond_usual * deepest_cut;
  room_removed_ = in_room * (1 - room_kept);
  noise_kept_ = kept_at(amounts.noise);

  Cells input_gains;
  Cells residual_gains;
  simd::vectorised(cell_count, [&, cut, room_kept, room_removed = room_removed_, noise_kept = noise_kept_](int k) {
    const float with_noise = 1 - room_removed * (1 - estimate.noise_share[k]);
    const float without_noise = room_kept * estimate.room_share[k];
    const float rest_gain = noise_kept * with_noise + (1 - noise_kept) * without_noise;
    const float wanted_gain = 1 - cut * (1 - estimate.noise_share[k]) * std::max(1 - estimate.gain[k], 0.0F);
    tap_gains_[k] = (wanted_gain - rest_gain) * estimate.gain[k];
    input_gains[k] = rest_gain + tap_gains_[k] * estimate.restored[k];
    residual_gains[k] = tap_gains_[k] * (1 - estimate.restored[k]);
  });
  spread_over_bins(input_gains, input_gains_);
  spread_over_bins(residual_gains, residual_gains_);
}

void Removal::subtract_taps(const RoomFrame& frame, const Estimate& estimate, int channel, float* real,
                            float* imaginary) const noexcept {
  const float* gains = tap_gains_.data();
  for (int tap = 0; tap < filter_taps; ++tap) {
    const float* tap_real = frame.taps.row(tap, real_row(channel));
    const float* tap_imaginary = frame.taps.row(tap, imaginary_row(channel));
    const float* weight_real = estimate.weights[real_row(tap)].data();
    const float* weight_imaginary = estimate.weights[imaginary_row(tap)].data();
    simd::vectorised(single_bin_cells, [=](int k) {
      real[k] -= gains[k] * (weight_real[k] * tap_real[k] - weight_imaginary[k] * tap_imaginary[k]);
      imaginary[k] -= gains[k] * (weight_real[k] * tap_imaginary[k] + weight_imaginary[k] * tap_real[k]);
    });
  }
}

void Removal::write(const RoomFrame& frame, const Estimate& estimate, int channel, float* real,
                    float* imaginary) const noexcept {
  const float* input_gains = input_gains_.data();
  const float* residual_gains = residual_gains_.data();
  for (const auto& [row, removed] : {std::pair{real_row(channel), real}, {imaginary_row(channel), imaginary}}) {
    simd::vectorised(all_bins(framing_),
                     [=, input = frame.input.row(0, row), residual = frame.residual.row(0, row), out = removed](int k) {
                       out[k] = (1 - input_gains[k]) * input[k] - residual_gains[k] * residual[k];
                     });
  }
  subtract_taps(frame, estimate, channel, real, imaginary);
  offset_.add((1 - noise_kept_) * frame.offsets[channel], real, imaginary);
}

}  // namespace echoform
