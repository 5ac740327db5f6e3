// The picture of comb, multidelay, multitap and echo: the repeats on a time line, and the magnitude response.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "plugins/ports/echo.hpp"
#include "ui/model/scales.hpp"
#include "ui/pictures/magnitude.hpp"
#include "ui/pictures/picture.hpp"

namespace echoform::ui {
namespace {

/// The time line reaches the last repeat of this level, but no further than so many times the last handle's time.
constexpr double faintest_shown = 0.004;
constexpr double most_spans = 8;

/// A repeat that can be dragged.
struct Pin {
  double ms, level;
  std::string mark;
  /// Here a grip is given a time and a level, not a place.
  std::vector<Grip> grips;
};

struct Repeats {
  std::array<DelayNetwork, 2> sides;
  std::vector<Pin> pins;
};

double time_of(Point point) { return point.x; }
double level_of(Point point) { return point.y; }

/// The `sync` choice that is nearest to a length in quarter notes.
double nearest_note(double beats) {
  const auto& notes = ports::echo_note_beats;
  const auto nearer = [beats](double a, double b) { return std::abs(a - beats) < std::abs(b - beats); };
  return static_cast<double>(std::min_element(notes.begin() + 1, notes.end(), nearer) - notes.begin());
}

class RepeatsPicture : public Picture {
 public:
  using Picture::Picture;

  void draw(Sketch& sketch) override {
    const Repeats repeats = describe();
    if (!sketch.held) span_ms_ = span_of(repeats);
    const Axis time = time_axis(span_ms_);
    const Plot line(sketch.canvas, sketch.area.columns(0, 0.6), "Repeats", time, level_axis(true));
    const Plot magnitude = magnitude_plot(sketch.canvas, sketch.area.columns(0.6, 1));
    const bool sides_differ = values_.channels() == 2 && repeats.sides[0] != repeats.sides[1];
    for (int side = sides_differ ? 1 : 0; side >= 0; --side) {
      const Colour colour = side == 0 ? sketch.accent : theme::second;
      // The right side is wider, so that it shows behind the left.
      for (const auto& repeat : repeats.sides[side].repeats(time.high))
        line.stem(sketch.canvas, repeat.ms, repeat.gain, colour, side == 0 ? 2 : 4);
      draw_magnitude(sketch.canvas, magnitude, repeats.sides[side], colour);
      if (sides_differ) line.legend(sketch.canvas, 1 - side, side == 0 ? "left" : "right", colour);
    }
    line.stem(sketch.canvas, 0, repeats.sides[0].direct, theme::text, 2);
    for (const Pin& pin : repeats.pins) sketch.handles.push_back(handle_of(pin, line));
    sketch.headline = headline(repeats);
    sketch.detail = "Drag a dot to move a repeat.";
  }

 private:
  static Handle handle_of(const Pin& pin, const Plot& line) {
    Handle handle{line.place(pin.ms, pin.level), pin.mark};
    // A dot that is drawn at the edge is dragged from where it really is.
    const Point beyond = line.overshoot(pin.ms, pin.level);
    for (const Grip& each : pin.grips) {
      const auto value_at = [=](Point at) { return each.value_at(line.values_at({at.x + beyond.x, at.y + beyond.y})); };
      handle.grips.push_back({each.slot, value_at});
    }
    return handle;
  }

  static double span_of(const Repeats& repeats) {
    double last_pin_ms = 0;
    for (const Pin& pin : repeats.pins) last_pin_ms = std::max(last_pin_ms, pin.ms);
    double span_ms = last_pin_ms;
    for (const auto& repeat : repeats.sides[0].repeats(most_spans * last_pin_ms)) {
      if (std::abs(repeat.gain) > faintest_shown) span_ms = std::max(span_ms, repeat.ms);
    }
    return 1.05 * span_ms;
  }

  [[nodiscard]] std::string headline(const Repeats& repeats) const {
    if (values_.on("freeze")) return "Frozen";
    double first_ms = INFINITY;
    for (const DelayNetwork& side : repeats.sides) {
      for (const auto& path : side.forward) first_ms = path.gain != 0 ? std::min(first_ms, path.ms) : first_ms;
    }
    return std::isinf(first_ms) ? "No repeats" : "First repeat after " + quantity_text(first_ms, ports::Unit::ms);
  }

  [[nodiscard]] Repeats describe() const {
    if (values_.effect().name == "comb") return comb();
    if (values_.effect().name == "multidelay") return multidelay();
    return values_.effect().name == "multitap" ? multitap() : echo();
  }

  [[nodiscard]] Repeats comb() const {
    const Comb::Settings settings{values_["delay"], values_["feedforward"], values_["feedback"],
                                  static_cast<Comb::Norm>(static_cast<int>(values_["normalize"])),
                                  values_.on("fractional")};
    const DelayNetwork network = network_of(settings, values_.rate());
    const auto feedforward = [settings](Point to) { return to.y / Comb::scale(settings) - settings.feedback; };
    const Pin pin{
        network.forward[0].ms, network.forward[0].gain, "", {grip("delay", time_of), grip("feedforward", feedforward)}};
    return {{network, network}, {pin}};
  }

  [[nodiscard]] Repeats multidelay() const {
    const MultiDelay::StageSettings first{values_["delay1"], values_["feedback1"], values_["level1"]};
    const MultiDelay::StageSettings second{values_["delay2"], values_["feedback2"], values_["level2"]};
    const DelayNetwork network = network_of(MultiDelay::Settings{values_["direct"], {first, second}}, values_.rate());
    const auto after_first = [first](Point to) { return to.x - first.delay_ms; };
    return {{network, network},
            {{first.delay_ms, first.level, "1", {grip("delay1", time_of), grip("level1", level_of)}},
             {first.delay_ms + second.delay_ms,
              second.level,
              "2",
              {grip("delay2", after_first), grip("level2", level_of)}}}};
  }

  [[nodiscard]] Repeats multitap() const {
    MultiTap::Settings settings{.direct = values_["direct"]};
    std::vector<Pin> pins;
    for (MultiTap::TapSettings& tap : settings.taps) {
      const std::string number = std::to_string(pins.size() + 1);
      tap = {values_["delay" + number], values_["level" + number], values_["feedback" + number],
             values_["pan" + number]};
      pins.push_back(
          {tap.delay_ms, tap.level, number, {grip("delay" + number, time_of), grip("level" + number, level_of)}});
    }
    return {{network_of(settings, values_.rate(), 0), network_of(settings, values_.rate(), 1)}, pins};
  }

  [[nodiscard]] bool right_has_own_time() const {
    return values_.on("sync_right") || values_["delay_right"] > ports::echo_follows_left_ms;
  }

  /// With the note values and a tapped tempo worked out.
  [[nodiscard]] EchoDelay::Settings echo_settings() const {
    const auto time = [this](std::string_view delay, std::string_view sync) {
      return EchoDelay::Time{values_[delay], ports::echo_note_beats[static_cast<size_t>(values_[sync])]};
    };
    const EchoDelay::Time left = time("delay", "sync");
    EchoDelay::Settings settings{.times = {left, right_has_own_time() ? time("delay_right", "sync_right") : left},
                                 .bpm = values_[values_.on("tempo_source") ? "own_tempo" : "tempo"],
                                 .feedback = values_["feedback"],
                                 .low_cut_hz = ports::low_cut_or_zero(values_["low_cut"]),
                                 .high_cut_hz = ports::high_cut_or_zero(values_["high_cut"]),
                                 .dry = values_.gain("dry"),
                                 .wet = values_.gain("wet"),
                                 .ping_pong = values_.on("ping_pong"),
                                 .freeze = values_.on("freeze")};
    const auto tapped = values_.on("tapped_tempo") ? std::optional(values_["tapped_tempo"]) : std::nullopt;
    settings.bpm = tapped.value_or(settings.bpm);
    settings.times = {{{EchoDelay::delay_ms(settings, 0, tapped), 0}, {EchoDelay::delay_ms(settings, 1, tapped), 0}}};
    return settings;
  }

  /// Sets a time, or the nearest note value while that side is in sync.
  [[nodiscard]] Grip echo_time_grip(std::string_view delay, std::string_view sync, double bpm, double from_ms) const {
    if (!values_.on(sync)) return grip(delay, [from_ms](Point to) { return to.x - from_ms; });
    return grip(sync, [bpm, from_ms](Point to) { return nearest_note((to.x - from_ms) * bpm / 60000); });
  }

  [[nodiscard]] Repeats echo() const {
    const EchoDelay::Settings settings = echo_settings();
    Repeats repeats{{network_of(settings, values_.rate(), 0), network_of(settings, values_.rate(), 1)}};
    const double left_ms = settings.times[0].ms;
    const double wet = settings.wet;
    const auto wet_db = [](Point to) { return 20 * std::log10(std::max(to.y, 0.0)); };
    repeats.pins.push_back({left_ms, wet, "", {echo_time_grip("delay", "sync", settings.bpm, 0), grip("wet", wet_db)}});

    const bool bounces = settings.ping_pong;
    Pin second{left_ms + settings.times[bounces ? 1 : 0].ms, wet * (settings.freeze ? 1 : settings.feedback)};
    if (wet > 0 && !settings.freeze) second.grips.push_back(grip("feedback", [wet](Point to) { return to.y / wet; }));
    if (right_has_own_time()) {
      const Grip right = echo_time_grip("delay_right", "sync_right", settings.bpm, bounces ? left_ms : 0);
      if (bounces) second.grips.push_back(right);
      if (!bounces) repeats.pins.push_back({settings.times[1].ms, wet, "R", {right}});
    }
    if (!second.grips.empty()) repeats.pins.push_back(second);
    return repeats;
  }

  double span_ms_ = 1000;
};

}  // namespace

std::unique_ptr<Picture> repeats_picture(Values& values) { return std::make_unique<RepeatsPicture>(values); }

}  // namespace echoform::ui
