#pragma once

#include "plugins/ports/comb.hpp"
#include "plugins/ports/convolver.hpp"
#include "plugins/ports/deecho.hpp"
#include "plugins/ports/dereverb.hpp"
#include "plugins/ports/multidelay.hpp"
#include "plugins/ports/multitap.hpp"
#include "plugins/ports/reverb.hpp"

namespace echoform::ports {

inline constexpr std::array catalog{&comb, &multidelay, &multitap, &deecho, &reverb, &convolver, &dereverb};

}  // namespace echoform::ports
