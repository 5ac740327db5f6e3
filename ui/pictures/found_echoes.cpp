// De-echo's picture: what it is doing, and each echo that it cancels.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ui/model/scales.hpp"
#include "ui/pictures/picture.hpp"
#include "ui/pictures/plot.hpp"

namespace echoform::ui {
namespace {

class FoundEchoesPicture : public Picture {
 public:
  using Picture::Picture;

  [[nodiscard]] std::optional<Action> action() const override {
    return Action{"Hold", "Keeps the echoes that have been found, and stops listening for others.",
                  mode() == Mode::hold};
  }
  void act() override {
    values_.change(values_.find("mode").value(), static_cast<int>(mode() == Mode::hold ? Mode::automatic : Mode::hold));
  }

  void draw(Sketch& sketch) override {
    constexpr double least_span_ms = 500;
    const std::vector<Point> list = echoes();
    if (!sketch.held) {
      span_ms_ = least_span_ms;
      for (const Point& echo : list) span_ms_ = std::max(span_ms_, 1.25 * echo.x);
    }
    const Plot plot(sketch.canvas, sketch.area, "The sound and its echoes", time_axis(span_ms_), level_axis(true));
    plot.stem(sketch.canvas, 0, 1, theme::text, 3);
    std::vector<Box> labels;
    for (const Point& echo : list) draw_echo(sketch, plot, echo, labels);
    describe(sketch, list.size());
    if (mode() != Mode::manual) return;
    sketch.handles.push_back({plot.place(list[0].x, list[0].y),
                              "",
                              {grip("delay", [plot](Point at) { return plot.values_at(at).x; }),
                               grip("strength", [plot](Point at) { return plot.values_at(at).y; })}});
  }

 private:
  enum class Mode { automatic, hold, manual };

  [[nodiscard]] Mode mode() const { return static_cast<Mode>(static_cast<int>(values_["mode"])); }

  /// Each delay in ms and its level, strongest first.
  [[nodiscard]] std::vector<Point> echoes() const {
    if (mode() == Mode::manual) return {{values_["delay"], values_["strength"]}};
    std::vector<Point> list;
    for (int rank = 1; values_.on(fmt::format("echo_delay_{}", rank)); ++rank)
      list.push_back({values_[fmt::format("echo_delay_{}", rank)], values_[fmt::format("echo_level_{}", rank)]});
    // A host need not pass hidden outputs on.
    if (list.empty() && values_.on("found_delay")) list.push_back({values_["found_delay"], values_["found_strength"]});
    return list;
  }

  /// A label that would cover a stronger echo's goes to the other side of the zero line.
  static void draw_echo(Sketch& sketch, const Plot& plot, Point echo, std::vector<Box>& labels) {
    const Point tip = plot.place(echo.x, echo.y);
    plot.stem(sketch.canvas, echo.x, echo.y, sketch.accent, 3);
    sketch.canvas.disc(tip, 4, sketch.accent);
    Box label{tip.x + 9, tip.y - 7, 112, 14};
    const auto covers = [&](const Box& other) {
      return std::abs(other.x - label.x) < label.width && std::abs(other.y - label.y) < label.height;
    };
    if (std::any_of(labels.begin(), labels.end(), covers)) label.y = plot.place(0, 0).y;
    while (std::any_of(labels.begin(), labels.end(), covers)) label.y += std::copysign(label.height + 1, echo.y);
    labels.push_back(label);
    const double db = 20 * std::log10(std::max(std::abs(echo.y), 1e-3));
    sketch.canvas.text(label, quantity_text(echo.x, ports::Unit::ms) + ", " + quantity_text(db, ports::Unit::db), {});
  }

  void describe(Sketch& sketch, size_t count) const {
    const std::string echoes_found = count == 1 ? "1 echo" : fmt::format("{} echoes", count);
    if (mode() == Mode::manual) {
      sketch.headline = "Manual";
      sketch.detail = "It cancels the echo that you set.";
    } else if (mode() == Mode::hold) {
      sketch.headline = count > 0 ? "Holding " + echoes_found : "Holding";
      sketch.detail =
          count > 0 ? "It has stopped listening for others." : "Nothing was found. Let go of Hold to listen.";
    } else if (count > 0) {
      sketch.headline = "Found " + echoes_found;
      sketch.detail = "Press Hold to keep what it has found.";
    } else {
      sketch.headline = "Listening";
      sketch.detail = "No echo so far. The sound passes untouched.";
    }
  }

  double span_ms_ = 1000;
};

}  // namespace

std::unique_ptr<Picture> found_echoes_picture(Values& values) { return std::make_unique<FoundEchoesPicture>(values); }

}  // namespace echoform::ui
