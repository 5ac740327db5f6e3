#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "common/measure/decay.hpp"

namespace echoform {

inline constexpr double sound_speed_m_s = 343;

struct Reflection {
  /// The delay counts from the direct sound, and the strength is a share of the direct sound's peak.
  double delay_s, strength;
};

struct RoomSize {
  static constexpr const char* assumptions =
      "a box of proportions 1 : 1.4 : 1.9 whose surfaces absorb 10 to 40%, by Eyring's formula, and long enough for "
      "its strongest reflection";
  double least_m3, most_m3;
  double least_length_m, most_length_m;
};

struct Acoustics {
  struct Octave {
    double hz;
    DecayMeasures measures;
  };

  size_t onset = 0;
  Decay broadband;
  std::vector<Octave> octaves;
  /// The strongest that stand out from their surroundings, earliest first.
  std::vector<Reflection> reflections;
  std::optional<RoomSize> size;

  /// T30, or T20 if the range allows no more.
  [[nodiscard]] std::optional<double> rt60_s() const {
    return broadband.measures.t30_s ? broadband.measures.t30_s : broadband.measures.t20_s;
  }
};

/// Measures the room that an impulse response was taken in. The channels' energies are added.
Acoustics measure_acoustics(const std::vector<std::vector<float>>& channels, double rate);

}  // namespace echoform
