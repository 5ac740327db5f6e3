#pragma once

#include <array>

#include "common/cancel/filter_bank.hpp"

namespace echoform::cancel {

/// How many dB quieter the microphone has lately been made: in all, and in octave bands.
class ReductionMeter {
 public:
  /// Around 125 Hz, 250 Hz and so on. The outer two reach to the ends of the spectrum.
  static constexpr int bands = 8;
  static constexpr float most_db = 60;

  explicit ReductionMeter(const Grid& grid);
  void reset() noexcept;
  void update(const Frames& before, const Frames& after) noexcept;

  [[nodiscard]] float db() const noexcept { return decibels_[bands]; }
  [[nodiscard]] float band_db(int band) const noexcept { return decibels_[band]; }

 private:
  struct Level {
    float before = 0, after = 0;
  };

  float smoothing_;
  std::array<int, bands + 1> edges_{};
  /// The last of each is for all bands together.
  std::array<Level, bands + 1> levels_{};
  std::array<float, bands + 1> decibels_{};
};

}  // namespace echoform::cancel
