#include "ui/idle_controls.hpp"

#include <algorithm>
#include <array>
#include <string>

namespace echoform::ui {
namespace {

struct IdleRule {
  std::string_view effect;
  std::array<std::string_view, 5> symbols;
  bool (*holds)(const Values&);
  std::string_view reason;
};

constexpr std::array idle_rules{
    IdleRule{"echo", {"delay"}, [](const Values& v) { return v.on("sync"); }, "while Sync is on"},
    IdleRule{"echo", {"delay_right"}, [](const Values& v) { return v.on("sync_right"); }, "while Right sync is on"},
    IdleRule{"echo",
             {"tempo", "own_tempo", "tempo_source"},
             [](const Values& v) { return !v.on("sync") && !v.on("sync_right"); },
             "while Sync is off"},
    IdleRule{"echo", {"tempo"}, [](const Values& v) { return v.on("tempo_source"); }, "with your own tempo"},
    IdleRule{"echo", {"own_tempo"}, [](const Values& v) { return !v.on("tempo_source"); }, "with the host's tempo"},
    IdleRule{"echo",
             {"feedback", "wow", "flutter", "saturation"},
             [](const Values& v) { return v.on("freeze"); },
             "while frozen"},
    IdleRule{"hall",
             {"damping", "high_crossover", "low_decay", "low_crossover"},
             [](const Values& v) { return v.on("freeze"); },
             "while frozen"},
    IdleRule{"hall", {"high_crossover"}, [](const Values& v) { return !v.on("damping"); }, "with no damping"},
    IdleRule{"hall", {"low_crossover"}, [](const Values& v) { return v["low_decay"] == 1; }, "while Low decay is 1"},
    IdleRule{"hall", {"rate"}, [](const Values& v) { return !v.on("modulation"); }, "with no modulation"},
    IdleRule{"reverb", {"damping", "low_cut"}, [](const Values& v) { return v.on("model"); }, "in the classic model"},
    IdleRule{"reverb", {"randomness"}, [](const Values& v) { return !v.on("model"); }, "in the natural model"},
    IdleRule{"deecho", {"delay", "strength"}, [](const Values& v) { return v["mode"] != 2; }, "in this mode"},
    IdleRule{"flanger", {"rate", "phase"}, [](const Values& v) { return !v.on("depth"); }, "with no depth"},
    IdleRule{"chorus", {"rate"}, [](const Values& v) { return !v.on("depth"); }, "with no depth"},
    IdleRule{"chorus", {"spread"}, [](const Values& v) { return v["voices"] == 1; }, "with one voice"},
};

std::string_view why_tap_is_idle(const Values& values, std::string_view symbol) {
  const bool heard = values.on(std::string("level") + symbol.back());
  const bool fed_back = values.on(std::string("feedback") + symbol.back());
  const bool idle = symbol.starts_with("pan") ? !heard : symbol.starts_with("delay") && !heard && !fed_back;
  return idle ? "while this tap's level is 0" : "";
}

}  // namespace

std::string_view why_idle(const Values& values, size_t slot) {
  const std::string_view symbol = values.control(slot).symbol;
  if (values.effect().name == "multitap") return why_tap_is_idle(values, symbol);
  for (const IdleRule& rule : idle_rules) {
    const bool named = std::find(rule.symbols.begin(), rule.symbols.end(), symbol) != rule.symbols.end();
    if (rule.effect == values.effect().name && named && rule.holds(values)) return rule.reason;
  }
  return {};
}

}  // namespace echoform::ui
