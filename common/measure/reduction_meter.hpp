#pragma once

#include <array>

namespace echoform {

/// How many dB quieter a remover has lately made the sound: in all, and in octave bands.
class ReductionMeter {
 public:
  /// Around 125 Hz, 250 Hz and so on. The outer two reach to the ends of the spectrum.
  static constexpr int bands = 8;
  static constexpr float most_db = 60;
  struct Powers {
    float before = 0, after = 0;
  };

  /// For frames `hop_s` apart, of `bins` bins that are `bin_hz` apart.
  ReductionMeter(int bins, double bin_hz, double hop_s);
  void reset() noexcept;

  /// Call once a frame. `powers_of(first_bin, end_bin)` gives the `Powers` of those bins together.
  template <class Measure>
  void update(Measure powers_of) noexcept {
    std::array<Powers, bands> powers;
    for (int band = 0; band < bands; ++band) powers[band] = powers_of(edges_[band], edges_[band + 1]);
    follow(powers);
  }

  [[nodiscard]] float db() const noexcept { return decibels_[bands]; }
  [[nodiscard]] float band_db(int band) const noexcept { return decibels_[band]; }

 private:
  void follow(const std::array<Powers, bands>& powers) noexcept;

  float smoothing_;
  std::array<int, bands + 1> edges_{};
  /// The last of each is for all bands together.
  std::array<Powers, bands + 1> levels_{};
  std::array<float, bands + 1> decibels_{};
};

}  // namespace echoform
