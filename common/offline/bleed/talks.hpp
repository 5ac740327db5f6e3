// Who talks when.
#pragma once

#include "common/offline/bleed/band_solver.hpp"

namespace echoform::bleed {

/// At a room's resonances, bleed can be louder than the voice, and a band cannot tell by itself who talks. Most can.
Talks talks_in(std::vector<Spectrogram>& microphones, const Leaks& leaks, const std::vector<BandSolver>& solvers,
               int threads);

}  // namespace echoform::bleed
