#include "ui/pictures/plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace echoform::ui {
namespace {

constexpr double plot_title_height = 20;
constexpr double left_labels_width = 44;
constexpr double bottom_labels_height = 22;
constexpr double right_margin = 20;
constexpr double tick_label_width = 56;

double warped(double value, Axis::Warp warp) {
  if (warp == Axis::Warp::logarithmic) return std::log(value);
  return warp == Axis::Warp::root ? std::copysign(std::sqrt(std::abs(value)), value) : value;
}

}  // namespace

double Axis::share_of(double value) const {
  return (warped(value, warp) - warped(low, warp)) / (warped(high, warp) - warped(low, warp));
}

double Axis::value_at(double share) const {
  const double value = std::lerp(warped(low, warp), warped(high, warp), share);
  if (warp == Warp::logarithmic) return std::exp(value);
  return warp == Warp::root ? value * std::abs(value) : value;
}

double rounded_up(double value) {
  const double decade = std::pow(10.0, std::floor(std::log10(value)));
  for (const double factor : {1.0, 2.0, 5.0}) {
    if (factor * decade >= value) return factor * decade;
  }
  return 10 * decade;
}

Axis time_axis(double span_ms) {
  constexpr double most_steps = 6;
  const double step_ms = rounded_up(span_ms / most_steps);
  const auto steps = static_cast<int>(std::ceil(span_ms / step_ms));
  Axis axis{0, steps * step_ms, Axis::Warp::linear, {{0, "0"}}};
  for (int k = 1; k <= steps; ++k) {
    const double ms = k * step_ms;
    axis.ticks.push_back({ms, axis.high >= 1000 ? fmt::format("{:g} s", ms / 1000) : fmt::format("{:g} ms", ms)});
  }
  return axis;
}

Axis frequency_axis() {
  return {20,
          20000,
          Axis::Warp::logarithmic,
          {{20, ""},
           {50, ""},
           {100, "100 Hz"},
           {200, ""},
           {500, ""},
           {1000, "1 kHz"},
           {2000, ""},
           {5000, ""},
           {10000, "10 kHz"}}};
}

Axis level_axis(bool is_signed) {
  constexpr double headroom = 1.2;
  if (is_signed)
    return {-headroom, headroom, Axis::Warp::root, {{-1, "-1"}, {-0.25, "-0.25"}, {0, "0"}, {0.25, "0.25"}, {1, "1"}}};
  return {0, headroom, Axis::Warp::root, {{0, "0"}, {0.1, "0.1"}, {0.5, "0.5"}, {1, "1"}}};
}

Axis decibel_axis(int low, int high, int step) {
  Axis axis{static_cast<double>(low), static_cast<double>(high)};
  for (int db = low; db <= high; db += step) axis.ticks.push_back({static_cast<double>(db), fmt::format("{} dB", db)});
  return axis;
}

Plot::Plot(Canvas& canvas, Box area, std::string_view title, Axis across, Axis up)
    : frame_{area.x + left_labels_width, area.y + plot_title_height, area.width - left_labels_width - right_margin,
             area.height - plot_title_height - bottom_labels_height},
      across_(std::move(across)),
      up_(std::move(up)) {
  canvas.text(frame_.row(-plot_title_height, plot_title_height - 4), title, {.colour = theme::muted});
  canvas.fill(frame_, theme::well);
  for (const Axis::Tick& tick : across_.ticks) {
    const Point foot = place(tick.value, up_.low);
    canvas.rule({foot.x, frame_.y}, foot, theme::grid);
    const double reach = std::min(tick_label_width / 2, area.right() - foot.x);
    canvas.text({foot.x - reach, foot.y + 6, 2 * reach, 12}, tick.label,
                {theme::small_type, theme::muted, Align::centre});
  }
  for (const Axis::Tick& tick : up_.ticks) {
    const Point start = place(across_.low, tick.value);
    canvas.rule(start, {frame_.right(), start.y}, tick.value == 0 ? theme::raised : theme::grid);
    canvas.text({area.x, start.y - 6, left_labels_width - 5, 12}, tick.label,
                {theme::small_type, theme::muted, Align::right});
  }
}

Point Plot::place(double across, double up) const {
  // Unlike std::clamp, these turn NaN into a number.
  const auto bounded = [](double share) { return std::fmin(std::fmax(share, 0.0), 1.0); };
  return {frame_.x + frame_.width * bounded(across_.share_of(across)),
          frame_.bottom() - frame_.height * bounded(up_.share_of(up))};
}

Point Plot::overshoot(double across, double up) const {
  const auto beyond = [](double share) { return std::isfinite(share) ? share - std::clamp(share, 0.0, 1.0) : 0; };
  return {frame_.width * beyond(across_.share_of(across)), -frame_.height * beyond(up_.share_of(up))};
}

Point Plot::values_at(Point at) const {
  return {across_.value_at((at.x - frame_.x) / frame_.width), up_.value_at((frame_.bottom() - at.y) / frame_.height)};
}

void Plot::stem(Canvas& canvas, double across, double level, Colour colour, double width) const {
  canvas.rule(place(across, 0), place(across, level), colour, width);
}

void Plot::legend(Canvas& canvas, int rank, std::string_view words, Colour colour) const {
  constexpr double width = 52;
  canvas.text({frame_.right() - (rank + 1) * width, frame_.y - plot_title_height, width, plot_title_height - 4}, words,
              {theme::small_type, colour, Align::right});
}

void Plot::note(Canvas& canvas, std::string_view words) const {
  canvas.text(frame_.row(0, frame_.height * 0.75).inset(8, 0), words, {theme::body_type, theme::muted, Align::centre});
}

void draw_band(Canvas& canvas, std::span<const Point> upper, std::span<const Point> lower, Colour colour) {
  std::vector<Point> around(upper.begin(), upper.end());
  around.insert(around.end(), lower.rbegin(), lower.rend());
  canvas.polygon(around, colour);
}

}  // namespace echoform::ui
