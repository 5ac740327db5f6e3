#pragma once

#include <span>
#include <string>
#include <string_view>

#include "ui/drawing/canvas.hpp"
#include "ui/drawing/layout.hpp"

namespace echoform::ui {

/// All that a widget's pixels depend on. It is drawn again only when this changes.
struct Look {
  std::string name;
  std::string value;
  /// A knob's arc runs between these two shares of its travel. A switch or a button is on if `travel` is above 0.
  double origin = 0, travel = 0;
  bool idle = false, hovered = false, focused = false, typing = false;
  bool operator==(const Look&) const = default;
};

void draw_widget(Canvas& canvas, const Widget& widget, const Look& look, Colour accent);
void draw_open_menu(Canvas& canvas, std::span<const Box> entries, std::span<const std::string_view> labels,
                    size_t marked, Colour accent);

}  // namespace echoform::ui
