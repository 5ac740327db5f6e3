#pragma once

#include "plugins/ports/port.hpp"

namespace echoform::ports {

/// For the plugin's window, strongest first.
inline constexpr int deecho_listed_echoes = 4;
constexpr Control listed_echo_delay(std::string_view symbol, std::string_view name) {
  return {.symbol = symbol,
          .name = name,
          .range = {0, 0, 5000},
          .unit = Unit::ms,
          .group = "Found",
          .help = "Delay of this echo, or 0 if there are not so many.",
          .traits = output | hidden | optional};
}
constexpr Control listed_echo_level(std::string_view symbol, std::string_view name) {
  return {.symbol = symbol,
          .name = name,
          .range = {-1, 0, 1},
          .group = "Found",
          .help = "Level of this echo.",
          .traits = output | hidden | optional};
}

inline constexpr std::array deecho_controls{
    Control{.symbol = "mode",
            .name = "Mode",
            .range = {0, 0, 2},
            .scale = Scale::choice,
            .group = "De-echo",
            .help = "Auto listens for echoes, hold keeps those found, manual takes delay and strength.",
            .choices = "auto|hold|manual"},
    Control{.symbol = "amount",
            .name = "Amount",
            .range = {0, 1, 1},
            .group = "De-echo",
            .help = "Share of the echo to remove."},
    Control{.symbol = "delay",
            .name = "Delay",
            .range = {0.005, 250, 5000},
            .unit = Unit::ms,
            .scale = Scale::logarithmic,
            .group = "Manual",
            .help = "Delay of the echo in manual mode."},
    Control{.symbol = "strength",
            .name = "Strength",
            .range = {-1, 0.5, 1},
            .group = "Manual",
            .help = "Level of the echo in manual mode. Beyond 0.9995 it acts as 0.9995, to stay stable."},
    Control{.symbol = "found_delay",
            .name = "Found delay",
            .range = {0, 0, 5000},
            .unit = Unit::ms,
            .group = "Found",
            .help = "Delay of the strongest echo, or 0 if there is none.",
            .traits = output},
    Control{.symbol = "found_strength",
            .name = "Found strength",
            .range = {-1, 0, 1},
            .group = "Found",
            .help = "Level of the strongest echo.",
            .traits = output},
    Control{.symbol = "confidence",
            .name = "Confidence",
            .range = {0, 0, 1},
            .group = "Found",
            .help = "How steadily cancelling it helps: 0 is chance, 1 is always.",
            .traits = output},
    Control{.symbol = "status",
            .name = "Status",
            .range = {0, 0, 3},
            .scale = Scale::choice,
            .group = "Found",
            .help = "What it is doing.",
            .traits = output | hidden | optional,
            .choices = "listening|found|holding|manual"},
    listed_echo_delay("echo_delay_1", "Echo 1 delay"),
    listed_echo_delay("echo_delay_2", "Echo 2 delay"),
    listed_echo_delay("echo_delay_3", "Echo 3 delay"),
    listed_echo_delay("echo_delay_4", "Echo 4 delay"),
    listed_echo_level("echo_level_1", "Echo 1 level"),
    listed_echo_level("echo_level_2", "Echo 2 level"),
    listed_echo_level("echo_level_3", "Echo 3 level"),
    listed_echo_level("echo_level_4", "Echo 4 level"),
};

inline constexpr std::array deecho_idle_rules{
    IdleRule{{"delay", "strength"}, {is_not("mode", 2)}, "in this mode"},
};

inline constexpr Effect deecho{
    .name = "deecho",
    .title = "De-echo",
    .lv2_class = "FilterPlugin",
    .help = "Finds discrete echoes and cancels them.",
    .controls = deecho_controls,
    .saves_state = true,
    .idle_rules = deecho_idle_rules,
};

}  // namespace echoform::ports
