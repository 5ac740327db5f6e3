#include "common/room/removal.hpp"

#include "common/blocks/fast_exp.hpp"
#include "common/blocks/fast_log.hpp"
#include "common/blocks/simd.hpp"

namespace echoform {
namespace {

/// The gate opens between these chances of a room. Lower acts on fainter rooms, and on more dry voices.
constexpr float gate_shut_chance = 0.5F;
constexpr float gate_open_chance = 0.8F;
/// It follows the network quickly upwards, to help the first word, and slowly downwards, so as not to flutter.
constexpr double gate_opening_s = 0.08;
constexpr double gate_closing_s = 0.4;

/// Shorter would cut into soft speech in loud noise, which the floor does not hear.
constexpr float long_pause_s = 0.8F;
constexpr double pause_fade_s = 0.08;
constexpr float sure_music_chance = 0.9F;

/// Up to this amount, the output moves from the input to the result; beyond it only the gains deepen.
constexpr float full_share_amount = 0.5F;
/// The power to which the room's gain is raised at the usual amount. At 1, it also takes more of the early
/// reflections, which help a voice.
constexpr float usual_depth = 0.85F;
/// The network gives cube roots.
constexpr float gain_exponent = 3;
/// Keeps a gain's logarithm finite.
constexpr float least_root_gain = 1e-3F;

}  // namespace

void RoomGate::reset(float chance) noexcept {
  chance_ = chance;
  pause_s_ = 0;
  presence_ = 1;
}

void RoomGate::add(const Estimate& estimate, bool sounding) noexcept {
  // Dense music can stay near its own floor for a while.
  const bool is_pause = !sounding && estimate.music < sure_music_chance;
  pause_s_ = is_pause ? std::min(pause_s_ + static_cast<float>(framing_.hop_s()), 2 * long_pause_s) : 0;
  presence_ = pause_s_ > long_pause_s ? presence_ * (1 - framing_.smoothing(pause_fade_s)) : 1;
  if (!sounding) return;
  const float pace = framing_.smoothing(estimate.room > chance_ ? gate_opening_s : gate_closing_s);
  chance_ += pace * (estimate.room - chance_);
}

float RoomGate::openness() const noexcept {
  return std::clamp((chance_ - gate_shut_chance) / (gate_open_chance - gate_shut_chance), 0.0F, 1.0F);
}

Removal::Removal(const Framing& framing) : input_gains_(all_bins(framing)), residual_gains_(all_bins(framing)) {}

void Removal::choose(const Estimate& estimate, const Cells& noise_shares, RemovalAmounts amounts,
                     const RoomGate& gate) noexcept {
  const float presence = gate.presence();
  const float share = gate.openness() * std::min(amounts.room / full_share_amount, 1.0F);
  const float depth = std::max(amounts.room, full_share_amount) / RemovalAmounts::usual_room;
  const float noise_kept = noise_kept_at(amounts.noise);
  Cells input_gains;
  Cells residual_gains;
  simd::vectorised(cell_count, [&, presence, share, depth, noise_kept](int k) {
    const auto log_gain = [](float root) {
      return gain_exponent * fast_log(std::min(std::max(root, least_root_gain), 1.0F));
    };
    const float log_room = log_gain(estimate.without_room[k]);
    const float without_room =
        std::min(std::max(fast_exp(usual_depth * depth * log_room), std::sqrt(noise_shares[k])), 1.0F);
    const float without_both =
        presence * std::min(fast_exp(log_gain(estimate.without_both[k]) + (depth - 1) * log_room), 1.0F);
    const float without_noise = presence * fast_exp(log_gain(estimate.without_noise[k]));
    input_gains[k] = (1 - share) * (1 - (1 - noise_kept) * (1 - without_noise));
    residual_gains[k] = share * (without_both + noise_kept * (without_room - without_both));
  });
  spread_over_bins(input_gains, input_gains_);
  spread_over_bins(residual_gains, residual_gains_);
  room_share_ = share;
}

void Removal::write(const float* input, const float* residual, float* removed) const noexcept {
  const float* input_gains = input_gains_.data();
  const float* residual_gains = residual_gains_.data();
  simd::vectorised(static_cast<int>(input_gains_.size()),
                   [=](int k) { removed[k] = (1 - input_gains[k]) * input[k] - residual_gains[k] * residual[k]; });
}

Cells steady_noise_shares(const TailSubtractor& stage) noexcept {
  const Cells recent = mean_by_cell(stage.floor().recent());
  const Cells residual = mean_by_cell(stage.residual_power());
  Cells shares = mean_by_cell(stage.floor().noise());
  for (int k = 0; k < cell_count; ++k) shares[k] /= (recent[k] + residual[k]) / 2 + least_power;
  return shares;
}

}  // namespace echoform
