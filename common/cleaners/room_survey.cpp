#include "common/cleaners/room_survey.hpp"

namespace echoform {
namespace {

/// Lower treats a room that fills only part of the time, and more dry voices with it.
constexpr double least_room_chance = 0.35;
constexpr double least_music_chance = 0.5;
/// A cell or a frame is noise if less than this share of its power is anything else.
constexpr double most_wanted_share = 0.02;
/// Pauses measure the noise if they fill this share of the time.
constexpr double least_pause_share = 0.02;
/// Noise this far under the rest is not worth touching a sample for; noise nearer than the second is worth a mention.
constexpr double inaudible_noise_db = 45;
constexpr double troubling_noise_db = 30;

}  // namespace

void RoomSurvey::add(const Buffer& input_power, const Estimate& estimate) {
  const Cells powers = mean_by_cell(input_power);
  double energy = 0;
  double wanted = 0;
  for (int cell = 0; cell < cell_count; ++cell) {
    const double power = powers[cell] * static_cast<float>(first_bin_of(cell + 1) - first_bin_of(cell));
    const double root = std::min(estimate.without_noise[cell], 1.0F);
    const double gain = root * root * root;
    energy += power;
    wanted += gain * gain * power;
    if (gain * gain < most_wanted_share) noisy_cells_energy_ += power;
  }
  if (energy <= least_power) return;
  frames_ += 1;
  energy_ += energy;
  wanted_energy_ += wanted;
  if (wanted < most_wanted_share * energy) {
    pause_frames_ += 1;
    pause_energy_ += energy;
  } else {
    sounding_frames_ += 1;
    room_chances_ += estimate.room;
    music_chances_ += estimate.music;
  }
}

void RoomSurvey::add(const RoomSurvey& other) {
  frames_ += other.frames_;
  sounding_frames_ += other.sounding_frames_;
  pause_frames_ += other.pause_frames_;
  room_chances_ += other.room_chances_;
  music_chances_ += other.music_chances_;
  energy_ += other.energy_;
  wanted_energy_ += other.wanted_energy_;
  noisy_cells_energy_ += other.noisy_cells_energy_;
  pause_energy_ += other.pause_energy_;
}

double RoomSurvey::room_chance() const { return room_chances_ / std::max(sounding_frames_, 1.0); }
bool RoomSurvey::has_room() const { return room_chance() > least_room_chance && !is_music(); }
bool RoomSurvey::is_music() const { return music_chances_ > least_music_chance * sounding_frames_; }

std::optional<double> RoomSurvey::noise_under_db() const {
  if (frames_ == 0) return std::nullopt;
  // Pauses miss noise that comes only now and then, and cells miss the noise under the voice. The larger is nearer.
  const bool has_pauses = pause_frames_ > least_pause_share * frames_;
  const double by_pauses = has_pauses ? pause_energy_ / pause_frames_ * frames_ : 0;
  const double noise = std::max(by_pauses, noisy_cells_energy_);
  constexpr double widest_ratio = 1e10;
  const double rest = std::max(energy_ - noise, wanted_energy_);
  return 10 * std::log10(std::clamp(rest / (noise + least_power), 1 / widest_ratio, widest_ratio));
}

bool RoomSurvey::has_noise() const { return noise_under_db().value_or(INFINITY) < inaudible_noise_db; }
bool RoomSurvey::is_noisy() const { return noise_under_db().value_or(INFINITY) < troubling_noise_db && !is_music(); }

}  // namespace echoform
