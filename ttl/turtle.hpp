#pragma once

#include "plugins/ports/port.hpp"

namespace echoform::ttl {

/// The three Turtle files of an effect's bundle.
std::string manifest_turtle(const ports::Effect& effect);
std::string plugins_turtle(const ports::Effect& effect);
std::string presets_turtle(const ports::Effect& effect);

/// A Turtle string literal that holds exactly `text`.
std::string literal(std::string_view text);

}  // namespace echoform::ttl
