#include "ui/pictures/magnitude.hpp"

#include <cmath>
#include <vector>

namespace echoform::ui {

Plot magnitude_plot(Canvas& canvas, Box area) {
  return {canvas, area, "Response", frequency_axis(), decibel_axis(-24, 12, 12)};
}

void draw_magnitude(Canvas& canvas, const Plot& plot, const DelayNetwork& network, Colour colour) {
  constexpr int columns = 200;
  const Axis axis = frequency_axis();
  std::vector<Point> upper;
  std::vector<Point> lower;
  for (int column = 0; column <= columns; ++column) {
    const double low_hz = axis.value_at((column - 0.5) / columns);
    const double high_hz = axis.value_at((column + 0.5) / columns);
    if (high_hz > network.rate / 2) break;
    const auto [least, most] = network.gains_between(low_hz, high_hz);
    const double hz = std::sqrt(low_hz * high_hz);
    upper.push_back(plot.place(hz, 20 * std::log10(most)));
    lower.push_back(plot.place(hz, 20 * std::log10(least)));
  }
  draw_band(canvas, upper, lower, colour.faded(0.4));
  canvas.line(upper, colour, 1);
  canvas.line(lower, colour, 1);
}

}  // namespace echoform::ui
