#pragma once

#include <cairo.h>

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "ui/drawing/geometry.hpp"
#include "ui/drawing/theme.hpp"

namespace echoform::ui {

enum class Align { left, centre, right };

struct Type {
  double size = theme::label_type;
  Colour colour = theme::text;
  Align align = Align::left;
  bool bold = false;
};

/// Any bytes as UTF-8 that cairo accepts: what is not a printable character becomes U+FFFD.
std::string printable(std::string_view bytes);

/// A window's pixels, in memory. It is drawn on in points, and remembers which pixels have changed.
class Canvas {
 public:
  Canvas(Size pixels, double zoom);

  /// Clears a part, and keeps all drawing inside it until the next call.
  void begin(Box part, Colour background);
  void fill(Box box, Colour colour, double corner = 0);
  void outline(Box box, Colour colour, double corner = 0);
  /// An upright or level line, on whole pixels.
  void rule(Point from, Point to, Colour colour, double width = 1);
  void line(std::span<const Point> points, Colour colour, double width);
  void polygon(std::span<const Point> points, Colour colour);
  void disc(Point centre, double radius, Colour colour);
  /// Angles are in radians, clockwise from the right.
  void arc(Point centre, double radius, double from, double to, Colour colour, double width);
  /// Fills the box with cells, row by row, each as much `colour` as its share says and otherwise the well's.
  void cells(Box box, std::span<const float> shares, int columns, Colour colour);
  /// One line, made a little smaller and then cut short if it does not fit. Returns its width.
  double text(Box box, std::string_view words, const Type& type);

  [[nodiscard]] cairo_surface_t* surface() const { return surface_.get(); }
  /// The parts begun since the last call, in pixels.
  std::vector<Box> take_changes() { return std::exchange(changes_, {}); }

 private:
  [[nodiscard]] Box in_pixels(Box box) const;
  [[nodiscard]] Box snapped(Box box) const;
  [[nodiscard]] double width_of(const std::string& words) const;
  void use(Colour colour);
  void trace(Box box, double corner);
  void trace(std::span<const Point> points);

  double zoom_;
  std::unique_ptr<cairo_surface_t, decltype(&cairo_surface_destroy)> surface_;
  std::unique_ptr<cairo_t, decltype(&cairo_destroy)> context_;
  std::vector<Box> changes_;
};

}  // namespace echoform::ui
