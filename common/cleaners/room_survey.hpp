#pragma once

#include <optional>

#include "common/room/network.hpp"

namespace echoform {

/// What the network heard, summed over frames.
class RoomSurvey {
 public:
  void add(const Buffer& input_power, const Estimate& estimate);
  void add(const RoomSurvey& other);

  /// The mean chance of a voice in a room, over the frames that sound.
  [[nodiscard]] double room_chance() const;
  [[nodiscard]] bool has_room() const;
  [[nodiscard]] bool is_music() const;
  /// How far the noise lies under the rest, in dB. Nothing in digital silence.
  [[nodiscard]] std::optional<double> noise_under_db() const;
  /// Whether there is any noise to remove, and whether there is enough to trouble a listener. In music it is
  /// too easily mistaken for an instrument to say so.
  [[nodiscard]] bool has_noise() const;
  [[nodiscard]] bool is_noisy() const;

 private:
  double frames_ = 0, sounding_frames_ = 0, pause_frames_ = 0;
  double room_chances_ = 0, music_chances_ = 0;
  /// Of the input, of what is not noise, of the cells that are mostly noise, and of the frames that are only noise.
  double energy_ = 0, wanted_energy_ = 0, noisy_cells_energy_ = 0, pause_energy_ = 0;
};

}  // namespace echoform
