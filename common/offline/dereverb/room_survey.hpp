#pragma once

#include <map>
#include <optional>

#include "common/offline/dereverb/timeline.hpp"
#include "common/removers/dereverb/learned/estimate.hpp"

namespace echoform {

/// How many frames had each energy, to the nearest dB.
class EnergyCounts {
 public:
  void add(double energy);
  void add(const EnergyCounts& other);

  [[nodiscard]] double count() const { return count_; }
  /// The energy that this share of them do not exceed.
  [[nodiscard]] double quantile(double share) const;

 private:
  std::map<int, int> counts_by_db_;
  double count_ = 0;
};

/// Measures noise against the rest of the sound, in the cells from a given one up.
class NoiseSurvey {
 public:
  explicit NoiseSurvey(int first_cell) : first_cell_(first_cell) {}

  /// Returns whether the frame holds anything but noise.
  bool add(const Cells& powers, const Estimate& estimate);
  void add(const NoiseSurvey& other);

  /// How far the noise lies under the rest, in dB. Nothing in digital silence.
  [[nodiscard]] std::optional<double> under_db() const;
  /// The share of the energy that is in cells of noise alone. Unlike `under_db`, it counts a single slam.
  [[nodiscard]] double noisy_share() const { return noisy_cells_energy_ / (energy_ + least_power); }

 private:
  [[nodiscard]] double noise_energy() const;

  int first_cell_;
  EnergyCounts frames_, pauses_;
  double pause_energy_ = 0;
  /// Of the input, of what is not noise, and of the cells that are mostly noise.
  double energy_ = 0, wanted_energy_ = 0, noisy_cells_energy_ = 0;
};

/// What the network heard, summed over every second frame.
class RoomSurvey {
 public:
  RoomSurvey();

  void add(const Cells& powers, const Estimate& estimate, TimeSpan frame);
  void add(const RoomSurvey& other);

  [[nodiscard]] std::vector<TimeSpan> room_spans() const { return room_.spans(); }
  [[nodiscard]] std::vector<TimeSpan> music_spans() const { return music_.spans(); }
  [[nodiscard]] bool has_room() const { return !room_spans().empty(); }
  [[nodiscard]] bool is_music() const;
  [[nodiscard]] std::optional<double> noise_under_db() const { return voice_band_.under_db(); }
  /// Whether there is any noise to remove.
  [[nodiscard]] bool has_noise() const;
  /// Whether there is enough to trouble a listener. In music it is too easily mistaken for an instrument to say so.
  [[nodiscard]] bool is_noisy() const;

 private:
  NoiseSurvey with_hum_, voice_band_, easily_heard_;
  Timeline room_, music_;
  double wanted_s_ = 0;
};

}  // namespace echoform
