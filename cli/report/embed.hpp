// Text, pictures and sound in the forms that a self-contained page can hold.
#pragma once

#include <span>
#include <string>

namespace echoform::cli {

std::string escape_html(std::string_view text);
/// Heat from 0 to 1, row by row from the bottom.
std::string heat_map_uri(std::span<const float> heat, int width);
std::string sound_uri(std::span<const float> samples, double rate, float gain);

}  // namespace echoform::cli
