#include "common/room/removal.hpp"

#include <numeric>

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
/// The linear stage predicts a held note as if it were a tail, and the network takes seconds to notice one. It is a
/// sound whose power stays within this factor for this long, as no speech does.
constexpr float held_note_ripple = 1.25F;
constexpr float held_note_s = 0.35F;

/// In loud noise, soft speech looks like a pause. A shorter wait would mute it.
constexpr float long_pause_s = 0.8F;
constexpr double pause_fade_s = 0.08;
constexpr float sure_music_chance = 0.9F;

/// Up to this amount, the control crossfades from the input to the treated sound. Beyond it, it deepens the gains.
constexpr float full_share_amount = 0.5F;
/// The power to which the room's gain is raised at the usual amount. At 1, it also takes more of the early
/// reflections, which help a voice.
constexpr float usual_depth = 0.78F;
/// In a quiet recording, a cell that the network is unsure of is nearly always the voice. So its gain is raised by this
/// factor there.
constexpr float quiet_leniency = 4;
/// Where noise stays, it softens the syllables' ends by itself. More polish would put back more of the room.
constexpr float room_polish_share = 0.6F;
/// The network gives cube roots.
constexpr float gain_exponent = 3;
/// Keeps a gain's logarithm finite.
constexpr float least_root_gain = 1e-3F;

inline float log_gain(float root) noexcept {
  return gain_exponent * fast_log(std::min(std::max(root, least_root_gain), 1.0F));
}

}  // namespace

void RoomGate::reset(float chance) noexcept {
  chance_ = chance;
  pause_s_ = 0;
  presence_ = 1;
  held_power_ = 0;
  held_s_ = 0;
}

bool RoomGate::is_held_note(const FrameLevels& levels) noexcept {
  const float power = std::reduce(levels.recent.begin(), levels.recent.end());
  const bool is_even = power < held_note_ripple * held_power_ && held_power_ < held_note_ripple * power;
  if (!is_even) held_power_ = power;
  held_s_ = is_even ? std::min(held_s_ + static_cast<float>(framing_.hop_s()), 2 * held_note_s) : 0;
  return held_s_ > held_note_s;
}

void RoomGate::add(const Estimate& estimate, const FrameLevels& levels) noexcept {
  const bool sounding = levels.sounding;
  const float room = is_held_note(levels) ? 0 : estimate.room;
  // Dense music can stay near its own floor for a while.
  const bool is_pause = !sounding && estimate.music < sure_music_chance;
  pause_s_ = is_pause ? std::min(pause_s_ + static_cast<float>(framing_.hop_s()), 2 * long_pause_s) : 0;
  presence_ = pause_s_ > long_pause_s ? presence_ * (1 - framing_.smoothing(pause_fade_s)) : 1;
  if (!sounding) return;
  const float pace = framing_.smoothing(room > chance_ ? gate_opening_s : gate_closing_s);
  chance_ += pace * (room - chance_);
}

float RoomGate::openness() const noexcept {
  return std::clamp((chance_ - gate_shut_chance) / (gate_open_chance - gate_shut_chance), 0.0F, 1.0F);
}

Removal::Removal(const Framing& framing)
    : tone_(framing), polish_(framing), input_gains_(all_bins(framing)), residual_gains_(all_bins(framing)) {}

void Removal::reset() noexcept {
  tone_.reset();
  polish_.reset();
}

void Removal::polish(Gains& gains, const FrameLevels& levels, float share) noexcept {
  Cells result;
  simd::vectorised(cell_count, [&](int k) {
    const float from_input = gains.input[k] * std::sqrt(levels.input[k]);
    const float from_residual = gains.residual[k] * std::sqrt(levels.residual[k]);
    result[k] = (from_input + from_residual) * (from_input + from_residual);
  });
  const Cells further = polish_.gains(levels.input, result);
  simd::vectorised(cell_count, [&, share](int k) {
    const float gain = 1 + share * (further[k] - 1);
    gains.input[k] *= gain;
    gains.residual[k] *= gain;
  });
}

void Removal::choose(const Estimate& estimate, const FrameLevels& levels, RemovalAmounts amounts,
                     const RoomGate& gate) noexcept {
  const float presence = gate.presence();
  const float share = gate.openness() * std::min(amounts.room / full_share_amount, 1.0F);
  const float depth = std::max(amounts.room, full_share_amount) / RemovalAmounts::usual_room;
  const float noise_kept = noise_kept_at(amounts.noise);
  tone_.add(estimate, levels);
  const Cells tone = tone_.least_gains(levels);
  const float leniency = std::lerp(1.0F, quiet_leniency, tone_.quietness());

  Gains gains;
  simd::vectorised(cell_count, [&, presence, share, depth, noise_kept, leniency](int k) {
    const float without_noise = presence * std::min(leniency * fast_exp(log_gain(estimate.without_noise[k])), 1.0F);
    const float noise_removed = (1 - std::max(noise_kept, tone[k])) * (1 - without_noise);
    gains.input[k] = (1 - share) * (1 - noise_removed);

    // The room's gain stops at the steady noise, so that noise that is to stay does not pump.
    const float noise_share = levels.steady_noise[k] / ((levels.recent[k] + levels.residual[k]) / 2 + least_power);
    const float log_room = log_gain(estimate.without_room[k]);
    const float log_both = log_gain(estimate.without_both[k]) + (depth - 1) * log_room;
    const float room_gain = fast_exp(usual_depth * depth * log_room);
    const float without_room = std::min(std::max(room_gain, std::sqrt(noise_share)), 1.0F);
    const float without_both = presence * std::min(fast_exp(log_both), 1.0F);
    gains.residual[k] = share * (without_both + noise_kept * (without_room - without_both));
  });
  // A dry voice in a quiet recording needs no polish.
  const float for_noise = (1 - noise_kept) * std::max(share, 1 - tone_.quietness());
  polish(gains, levels, std::max(room_polish_share * share, for_noise));

  spread_over_bins(gains.input, input_gains_);
  spread_over_bins(gains.residual, residual_gains_);
  room_share_ = share;
}

void Removal::write(const float* input, const float* residual, float* removed) const noexcept {
  const float* input_gains = input_gains_.data();
  const float* residual_gains = residual_gains_.data();
  simd::vectorised(static_cast<int>(input_gains_.size()),
                   [=](int k) { removed[k] = (1 - input_gains[k]) * input[k] - residual_gains[k] * residual[k]; });
}

}  // namespace echoform
