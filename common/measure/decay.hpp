#pragma once

#include <optional>
#include <span>
#include <vector>

namespace echoform {

/// The measures of ISO 3382-1, and two more. One that the response cannot support is empty.
struct DecayMeasures {
  /// How far the decay is seen before noise or the end of the file takes over.
  double range_db = 0;
  std::optional<double> edt_s, t20_s, t30_s;
  std::optional<double> c50_db, c80_db, d50;
  /// The direct sound lasts until 2.5 ms after its peak.
  std::optional<double> direct_to_reverberant_db;
  std::optional<double> delay_spread_s;
};

struct Decay {
  /// How far the decay must be seen for each time. ISO 3382 asks for 10 dB beyond the end of the fitted stretch. Here
  /// 8 dB are enough, since the noise is subtracted.
  static constexpr double edt_range_db = 18;
  static constexpr double t20_range_db = 33;
  static constexpr double t30_range_db = 43;

  DecayMeasures measures;
  /// The share of the energy that is still to come, in dB, for each sample until the noise (Schroeder's integral).
  std::vector<float> curve_db;
};

/// The first sample within 20 dB of the peak.
size_t onset_of(std::span<const double> energy);

/// `energy` is a squared response from its onset. One that is `noiseless` is used to its end.
Decay measure_decay(std::span<const double> energy, double rate, bool noiseless);

}  // namespace echoform
