#pragma once

namespace echoform {

/// How much of a room the plugin and the program remove unless the user says otherwise.
inline constexpr float usual_room_amount = 0.7F;

}  // namespace echoform
