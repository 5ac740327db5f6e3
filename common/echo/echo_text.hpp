// Echo models as saved state. docs/deecho.md gives the format.
#pragma once

#include <optional>
#include <string>

#include "common/echo/echo_tracker.hpp"

namespace echoform {

std::string echoes_to_text(const EchoModels& models, double rate);
/// Converts to `rate`. Nothing if the text is damaged or of a later version.
std::optional<EchoModels> echoes_from_text(const std::string& text, double rate);

}  // namespace echoform
