// An echo as it is reported to the user, whichever model found it.
#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "common/blocks/small_list.hpp"

namespace echoform {

/// An earlier copy is not heard apart from its source, but makes it sound hollow.
inline constexpr double shortest_echo_s = 0.015;
inline constexpr double longest_echo_s = 2;
/// Fits may go a little past both limits, so that an echo right at one is not lost.
inline constexpr double shortest_fitted_s = 0.95 * shortest_echo_s;
inline constexpr double longest_fitted_s = 1.01 * longest_echo_s;
/// How far back a model may reach: the longest delay, and the longest response after it.
inline constexpr double stretch_history_s = 3;

enum class EchoKind {
  /// The source again, perhaps muffled.
  copy,
  /// A copy that comes sooner than `shortest_echo_s`.
  doubling,
  /// Spread out in time, as by a loudspeaker and its room.
  smeared,
};

struct Echo {
  double delay_s = 0;
  /// Relative to the first arrival, so over 1 for a copy that is louder than its source.
  double strength = 0;
  EchoKind kind = EchoKind::copy;
  bool muffled = false;
  /// The strength of each further repeat relative to the one before, or 0 if it comes once.
  double feedback = 0;
  /// How fast the delay grows, in microseconds a second.
  double drift_ppm = 0;
  /// Only some of the sound has it, such as one of two talkers.
  bool intermittent = false;
};

inline bool is_weaker(const Echo& a, const Echo& b) noexcept { return std::abs(a.strength) < std::abs(b.strength); }

/// Those of one channel: a doubling, and four copies or a path.
using Echoes = SmallList<Echo, 5>;

/// An echo in a recording.
struct FoundEcho : Echo {
  double from_s = 0;
  double to_s = 0;
  std::vector<int> channels = {};
  /// False if it was heard, but no model could take it out.
  bool removed = true;
  /// How much quieter the gaps became that the echo had filled. Noise in them limits this.
  std::optional<double> reduction_db = {};
};

}  // namespace echoform
