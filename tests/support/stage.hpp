// A microphone whose loudspeaker it can hear.
#pragma once

#include "tests/support/rig.hpp"

namespace echoform::test {

/// From a loudspeaker 3 m away. Its highest resonance has a gain of 1, so with more than 0 dB it howls.
Signal stage_path(unsigned seed, int rate);

/// A closed loop through a plugin, an amplifier that clips, and a path.
class Stage {
 public:
  Stage(Rig& rig, Signal its_path) : path(std::move(its_path)), rig_(rig) {}
  /// What the plugin puts out while `source` is performed, with its latency taken out.
  Signal perform(View source, double gain_db);

  Signal path;
  /// What else the loudspeaker plays, from the start of the next `perform`. The whole mix then goes to the side chain.
  Signal backing;

 private:
  Rig& rig_;
  Signal played_;
};

}  // namespace echoform::test
