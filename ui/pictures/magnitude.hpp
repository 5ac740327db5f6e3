#pragma once

#include "ui/pictures/delay_network.hpp"
#include "ui/pictures/plot.hpp"

namespace echoform::ui {

Plot magnitude_plot(Canvas& canvas, Box area);
/// A line where the peaks and dips can be told apart, and the band between them where they cannot.
void draw_magnitude(Canvas& canvas, const Plot& plot, const DelayNetwork& network, Colour colour);

}  // namespace echoform::ui
