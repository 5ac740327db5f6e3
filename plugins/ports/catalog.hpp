#pragma once

#include "plugins/ports/cancel.hpp"
#include "plugins/ports/chorus.hpp"
#include "plugins/ports/comb.hpp"
#include "plugins/ports/convolver.hpp"
#include "plugins/ports/deecho.hpp"
#include "plugins/ports/dehowl.hpp"
#include "plugins/ports/dereverb.hpp"
#include "plugins/ports/echo.hpp"
#include "plugins/ports/flanger.hpp"
#include "plugins/ports/hall.hpp"
#include "plugins/ports/multidelay.hpp"
#include "plugins/ports/multitap.hpp"
#include "plugins/ports/reverb.hpp"

namespace echoform::ports {

inline constexpr std::array catalog{&comb, &multidelay, &multitap, &deecho, &reverb, &convolver, &dereverb,
                                    &echo, &flanger,    &chorus,   &cancel, &hall,   &dehowl};

}  // namespace echoform::ports
