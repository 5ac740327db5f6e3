// What a microphone hears of a loudspeaker.
#pragma once

#include "tests/support/signals.hpp"

namespace echoform::test {

struct Loudspeaker {
  double delay_s = 0.06;
  double gain = 0.5;
  double rt60_s = 0.3;
  /// The input of a tanh at the signal's peak: 2.5 distorts by about -15 dB. 0 is straight.
  double drive = 0;
  /// How much faster the microphone's clock runs.
  double ppm = 0;
  /// Chooses the room, whose sound lies 8 dB under the direct one.
  unsigned seed = 1;
};

/// By a windowed sinc.
Signal on_faster_clock(const Signal& signal, double ppm);
/// As long as `played`.
Signal echo_of(const Signal& played, int rate, const Loudspeaker& loudspeaker = {});
/// Silent before `from_s`.
Signal starting_at(Signal signal, int rate, double from_s);
View seconds_of(View signal, int rate, double from_s, double to_s);
/// How many dB weaker `after` is than `before` between two times.
double loss_db(View before, View after, int rate, double from_s, double to_s);

}  // namespace echoform::test
