// The pictures of flanger and chorus. They show the course of the movement, and stand still.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/effects/chorus.hpp"
#include "common/effects/flanger.hpp"
#include "ui/model/scales.hpp"
#include "ui/pictures/magnitude.hpp"
#include "ui/pictures/picture.hpp"

namespace echoform::ui {
namespace {

class FlangerPicture : public Picture {
 public:
  using Picture::Picture;

  void draw(Sketch& sketch) override {
    const Axis time = time_axis(1000 / values_["rate"]);
    const Plot sweep(sketch.canvas, sketch.area.columns(0, 0.5), "Notches", time, frequency_axis());
    const bool sides_differ = values_.channels() == 2 && values_.on("phase");
    if (sides_differ) {
      draw_notches(sketch.canvas, sweep, time.high, values_["phase"] / 360, theme::second.faded(0.6));
      sweep.legend(sketch.canvas, 1, "left", sketch.accent);
      sweep.legend(sketch.canvas, 0, "right", theme::second);
    }
    draw_notches(sketch.canvas, sweep, time.high, 0, sketch.accent);

    const Plot magnitude = magnitude_plot(sketch.canvas, sketch.area.columns(0.5, 1));
    draw_magnitude(sketch.canvas, magnitude, network_at(0.5), sketch.accent);
    draw_magnitude(sketch.canvas, magnitude, network_at(0), theme::muted);
    magnitude.legend(sketch.canvas, 1, "shortest", theme::muted);
    magnitude.legend(sketch.canvas, 0, "longest", sketch.accent);
    sketch.headline = fmt::format("From {} to {}", quantity_text(delay_ms(0), ports::Unit::ms),
                                  quantity_text(delay_ms(0.5), ports::Unit::ms));
    sketch.detail = "and back, every " + quantity_text(1 / values_["rate"], ports::Unit::s);
  }

 private:
  [[nodiscard]] double delay_ms(double turns) const {
    const double shortest = std::max<double>(values_["delay"], 1000 * MovingTap::least_delay / values_.rate());
    const double swing = values_["depth"] * (Flanger::max_delay_ms - shortest);
    return shortest + swing * (1 - std::cos(2 * std::numbers::pi * turns)) / 2;
  }

  [[nodiscard]] DelayNetwork network_at(double turns) const {
    const double ms = delay_ms(turns);
    return {values_.rate(), 1 - values_["mix"], {{ms, values_["mix"]}}, {{ms, values_["feedback"]}}};
  }

  /// The dips lie at the odd multiples of half the comb's frequency, or at the even ones if the feedback turns them
  /// over.
  void draw_notches(Canvas& canvas, const Plot& plot, double span_ms, double turns_ahead, Colour colour) const {
    constexpr int notches = 6;
    constexpr int points = 160;
    const DelayNetwork network = network_at(0);
    const double comb_hz = 1000 / delay_ms(0);
    const double first = network.gain_at(comb_hz / 2) <= network.gain_at(comb_hz) ? 0.5 : 1;
    for (int notch = 0; notch < notches; ++notch) {
      std::vector<Point> path;
      for (int k = 0; k <= points; ++k) {
        const double ms = span_ms * k / points;
        path.push_back(plot.place(ms, (first + notch) * 1000 / delay_ms(values_["rate"] * ms / 1000 + turns_ahead)));
      }
      canvas.line(path, colour.faded(1 - 0.15 * notch), notch == 0 ? 2 : 1);
    }
  }
};

class ChorusPicture : public Picture {
 public:
  using Picture::Picture;

  void draw(Sketch& sketch) override {
    constexpr double span_ms = 5000;
    const Axis delays{8, 27, Axis::Warp::linear, {{10, "10 ms"}, {15, "15 ms"}, {20, "20 ms"}, {25, "25 ms"}}};
    const Plot plot(sketch.canvas, sketch.area, "Delay of each voice", time_axis(span_ms), delays);
    const auto voices = static_cast<int>(values_["voices"]);
    const bool spread = values_.channels() == 2 && values_.on("spread") && voices > 1;
    for (int voice = 0; voice < voices; ++voice) {
      const int from_middle = spread ? 2 * voice + 1 - voices : -1;
      const Colour colour = from_middle < 0 ? sketch.accent : (from_middle > 0 ? theme::second : theme::text);
      sketch.canvas.line(path_of(voice, plot, span_ms), colour, 2);
    }
    if (spread) {
      plot.legend(sketch.canvas, voices % 2 + 1, "left", sketch.accent);
      if (voices % 2 == 1) plot.legend(sketch.canvas, 1, "middle", theme::text);
      plot.legend(sketch.canvas, 0, "right", theme::second);
    }
    sketch.headline = voices == 1 ? "1 voice" : fmt::format("{} voices", voices);
    sketch.detail = "A rising line sings flat, and a falling one sharp.";
  }

 private:
  /// The very path that the voice takes when the plugin starts.
  [[nodiscard]] std::vector<Point> path_of(int voice, const Plot& plot, double span_ms) const {
    const double block_ms = 1000 * max_frames / values_.rate();
    const double points_per_frame = 2 * values_["rate"] * Chorus::pace[voice] / values_.rate();
    const float depth = values_["depth"];
    Wander wander(Random(voice).bits());
    std::vector<Point> path;
    for (int block = 0; block * block_ms <= span_ms; ++block) {
      const float away_ms =
          std::lerp(Chorus::min_delay_ms, Chorus::max_delay_ms, wander.next_block(points_per_frame).at(0));
      const Point point = plot.place(block * block_ms, std::lerp(Chorus::home_ms[voice], away_ms, depth));
      if (path.empty() || point.x - path.back().x >= 2) path.push_back(point);
    }
    return path;
  }
};

}  // namespace

std::unique_ptr<Picture> flanger_picture(Values& values) { return std::make_unique<FlangerPicture>(values); }
std::unique_ptr<Picture> chorus_picture(Values& values) { return std::make_unique<ChorusPicture>(values); }

}  // namespace echoform::ui
