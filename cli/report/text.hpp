// Findings as lines for the terminal.
#pragma once

#include <string>

#include "common/echo/echo_cleaner.hpp"

namespace echoform::cli {

std::string echoes_text(const std::vector<FoundEcho>& echoes, double length_s, int channels);

}  // namespace echoform::cli
