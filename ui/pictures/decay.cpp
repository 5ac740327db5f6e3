// The picture of reverb and hall: how long each frequency lasts.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "common/blocks/convolution/random_room.hpp"
#include "common/effects/hall/feedback_network.hpp"
#include "ui/model/scales.hpp"
#include "ui/pictures/picture.hpp"
#include "ui/pictures/plot.hpp"

namespace echoform::ui {
namespace {

constexpr double middle_hz = 1000;

class DecayPicture : public Picture {
 public:
  using Picture::Picture;

  void draw(Sketch& sketch) override {
    const double decay_s = values_["decay"];
    if (!sketch.held) longest_ms_ = 1150 * decay_s * std::max(1.0F, values_["low_decay"]);
    const Plot plot(sketch.canvas, sketch.area.columns(0, 0.6), "Decay by frequency", frequency_axis(),
                    time_axis(longest_ms_));
    draw_curve(sketch, plot);
    draw_tails(sketch);
    if (values_.on("freeze")) {
      sketch.headline = "Frozen";
      sketch.detail = "The tail lasts for ever.";
      return;
    }
    const double middle_ms = decay_ms(middle_hz);
    const auto decay = [=](Point at) { return decay_s * plot.values_at(at).y / middle_ms; };
    sketch.handles.push_back({plot.place(middle_hz, middle_ms), "", {grip("decay", decay)}});
    const auto seconds = [](double ms) { return quantity_text(ms / 1000, ports::Unit::s); };
    sketch.headline = seconds(middle_ms) + " at 1 kHz";
    sketch.detail = fmt::format("{} at 125 Hz, and {} at 8 kHz", seconds(decay_ms(125)), seconds(decay_ms(8000)));
  }

 private:
  [[nodiscard]] double decay_ms(double hz) const {
    hz = std::min(hz, values_.rate() / 2);
    if (values_.effect().name == "reverb") {
      const RandomRoom::Shape shape{
          .model = values_.on("model") ? RandomRoom::Model::classic : RandomRoom::Model::natural,
          .decay_s = values_["decay"],
          .damping = values_["damping"]};
      return 1000 * RandomRoom::decay_at(shape, hz, values_.rate());
    }
    const hall::Shape shape{.size = values_["size"],
                            .decay_s = values_["decay"],
                            .low_decay = values_["low_decay"],
                            .low_crossover_hz = values_["low_crossover"],
                            .damping = values_["damping"],
                            .high_crossover_hz = values_["high_crossover"],
                            .freeze = values_.on("freeze")};
    return 1000 * hall::decay_at(shape, hz, values_.rate());
  }

  void draw_curve(Sketch& sketch, const Plot& plot) const {
    constexpr int points = 48;
    const Axis axis = frequency_axis();
    std::vector<Point> curve;
    for (int k = 0; k <= points; ++k) {
      const double hz = axis.value_at(static_cast<double>(k) / points);
      curve.push_back(plot.place(hz, decay_ms(hz)));
    }
    draw_band(sketch.canvas, curve, std::array{plot.place(axis.low, 0), plot.place(axis.high, 0)},
              sketch.accent.faded(0.22));
    sketch.canvas.line(curve, sketch.accent, 2);
  }

  void draw_tails(Sketch& sketch) const {
    struct Tail {
      double hz;
      std::string_view name;
      Colour colour;
    };
    const double start_ms = values_["predelay"];
    const Axis time = time_axis(start_ms + longest_ms_);
    const Plot plot(sketch.canvas, sketch.area.columns(0.6, 1), "Tail", time, decibel_axis(-60, 0, 20));
    int rank = 0;
    for (const Tail& tail : {Tail{8000, "8 kHz", theme::second}, Tail{middle_hz, "1 kHz", sketch.accent},
                             Tail{125, "125 Hz", theme::text}}) {
      const double lasts_ms = decay_ms(tail.hz);
      const double shown_ms = std::min(lasts_ms, time.high - start_ms);
      const Point end = plot.place(start_ms + shown_ms, -60 * shown_ms / lasts_ms);
      sketch.canvas.line(std::array{plot.place(start_ms, -60), plot.place(start_ms, 0), end}, tail.colour, 1.5);
      plot.legend(sketch.canvas, rank++, tail.name, tail.colour);
    }
  }

  double longest_ms_ = 1000;
};

}  // namespace

std::unique_ptr<Picture> decay_picture(Values& values) { return std::make_unique<DecayPicture>(values); }

}  // namespace echoform::ui
