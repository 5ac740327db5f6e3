// Findings as lines for the terminal.
#pragma once

#include <string>

#include "common/echo/echo_cleaner.hpp"
#include "common/room/reverb_cleaner.hpp"

namespace echoform::cli {

std::string echoes_text(const std::vector<FoundEcho>& echoes, double length_s, int channels);
std::string room_text(const FoundRoom& room);

}  // namespace echoform::cli
