#include "common/offline/dereverb/room_survey.hpp"

namespace echoform {
namespace {

/// The network only guesses at a room, or at music, in less of it than this.
constexpr double least_room_s = 0.5;
constexpr double least_music_s = 1.5;

/// A cell or a frame is noise if less than this share of its power is anything else.
constexpr double most_wanted_share = 0.02;
/// Pauses measure the noise if they fill this share of the time.
constexpr double least_pause_share = 0.02;
/// A noise that lasts lies no more than this factor over the quietest twentieth of the frames.
constexpr double quietest_share = 0.05;
constexpr double lasting_over_quietest = 4;
/// Noise is worth removing from 50 Hz up, is reported from 120 Hz up, and troubles a listener from 300 Hz up.
constexpr int first_hum_cell = 2;
constexpr int first_voice_cell = 4;
constexpr int first_easily_heard_cell = 10;
/// Noise this far under the rest is not worth touching a sample for; noise nearer than the second is worth a mention.
constexpr double inaudible_noise_db = 45;
constexpr double troubling_noise_db = 30;

}  // namespace

void EnergyCounts::add(double energy) {
  ++counts_by_db_[static_cast<int>(std::lround(10 * std::log10(energy)))];
  ++count_;
}

void EnergyCounts::add(const EnergyCounts& other) {
  for (const auto& [db, count] : other.counts_by_db_) counts_by_db_[db] += count;
  count_ += other.count_;
}

double EnergyCounts::quantile(double share) const {
  double counted = 0;
  for (const auto& [db, count] : counts_by_db_) {
    counted += count;
    if (counted >= share * count_) return std::pow(10, db / 10.0);
  }
  return 0;
}

bool NoiseSurvey::add(const Cells& powers, const Estimate& estimate) {
  double energy = 0;
  double wanted = 0;
  for (int cell = first_cell_; cell < cell_count; ++cell) {
    const double power = powers[cell] * static_cast<float>(first_bin_of(cell + 1) - first_bin_of(cell));
    const double gain = estimate.without_noise(cell);
    energy += power;
    wanted += gain * gain * power;
    if (gain * gain < most_wanted_share) noisy_cells_energy_ += power;
  }
  if (energy <= least_power) return false;
  frames_.add(energy);
  energy_ += energy;
  wanted_energy_ += wanted;
  if (wanted >= most_wanted_share * energy) return true;
  pauses_.add(energy);
  pause_energy_ += energy;
  return false;
}

void NoiseSurvey::add(const NoiseSurvey& other) {
  frames_.add(other.frames_);
  pauses_.add(other.pauses_);
  pause_energy_ += other.pause_energy_;
  energy_ += other.energy_;
  wanted_energy_ += other.wanted_energy_;
  noisy_cells_energy_ += other.noisy_cells_energy_;
}

double NoiseSurvey::noise_energy() const {
  // Cells miss the noise under the voice, so pauses are better. Their median overlooks a slam or a fade.
  if (pauses_.count() <= least_pause_share * frames_.count()) return noisy_cells_energy_;
  const double in_a_pause = pauses_.quantile(0.5);
  // Where the network keeps a faint room tone, its only pauses are breaths, which do not go on under the voice.
  const double lasting = std::min(in_a_pause, lasting_over_quietest * frames_.quantile(quietest_share));
  return in_a_pause * pauses_.count() + lasting * (frames_.count() - pauses_.count());
}

std::optional<double> NoiseSurvey::under_db() const {
  if (frames_.count() == 0) return std::nullopt;
  const double noise = noise_energy();
  const double noise_under_voice = noise * (1 - pauses_.count() / frames_.count());
  const double rest = std::max(energy_ - pause_energy_ - noise_under_voice, wanted_energy_);
  constexpr double widest_ratio = 1e10;
  return 10 * std::log10(std::clamp(rest / (noise + least_power), 1 / widest_ratio, widest_ratio));
}

RoomSurvey::RoomSurvey()
    : with_hum_(first_hum_cell),
      voice_band_(first_voice_cell),
      easily_heard_(first_easily_heard_cell),
      room_(least_room_s),
      music_(least_music_s) {}

void RoomSurvey::add(const Cells& powers, const Estimate& estimate, TimeSpan frame) {
  with_hum_.add(powers, estimate);
  easily_heard_.add(powers, estimate);
  const bool holds_more_than_noise = voice_band_.add(powers, estimate);
  if (!holds_more_than_noise) return;
  wanted_s_ += frame.to_s - frame.from_s;
  room_.add(frame, estimate.room);
  music_.add(frame, estimate.music);
}

void RoomSurvey::add(const RoomSurvey& other) {
  with_hum_.add(other.with_hum_);
  voice_band_.add(other.voice_band_);
  easily_heard_.add(other.easily_heard_);
  wanted_s_ += other.wanted_s_;
  room_.add(other.room_);
  music_.add(other.music_);
}

bool RoomSurvey::is_music() const { return music_.heard_s() > wanted_s_ / 2; }

bool RoomSurvey::has_noise() const {
  const bool in_pauses = with_hum_.under_db().value_or(inaudible_noise_db) < inaudible_noise_db;
  return in_pauses || with_hum_.noisy_share() > std::pow(10, -inaudible_noise_db / 10);
}

bool RoomSurvey::is_noisy() const {
  return easily_heard_.under_db().value_or(troubling_noise_db) < troubling_noise_db && !is_music();
}

}  // namespace echoform
