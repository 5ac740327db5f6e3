// Real sounds from Debian packages that training never sees, and simulated rooms to put them in.
#pragma once

#include "tests/support/signals.hpp"

namespace echoform::test {

/// All have an RMS of 0.03, and are repeated as far as needed. Another `number` is another sound, or another part.
/// Every fourth voice, from number 0 on, reaches 20 kHz.
Signal real_voice(unsigned number, int rate, double seconds);
Signal real_noise(unsigned number, int rate, double seconds);
Signal real_music(unsigned number, int rate, double seconds);

/// A box by image sources (Allen and Berkley, 1979). The direct sound is 1, at the first sample.
Signal box_room(unsigned seed, int rate, double rt60_s, double distance_m);
/// As long as `sound`.
Signal heard_through(View sound, View response);
/// `sound`, at this level against `other`.
Signal at_level(const Signal& sound, View other, double level_db);

}  // namespace echoform::test
