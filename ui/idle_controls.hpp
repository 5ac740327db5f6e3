#pragma once

#include <string_view>

#include "ui/values.hpp"

namespace echoform::ui {

/// Why a control does nothing at the present settings, as in "while Sync is on". Empty if it does something.
std::string_view why_idle(const Values& values, size_t slot);

}  // namespace echoform::ui
