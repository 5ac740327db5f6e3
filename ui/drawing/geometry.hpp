// Places in a window, in points: pixels at scale 1.
#pragma once

namespace echoform::ui {

struct Point {
  double x = 0, y = 0;
};

struct Size {
  double width = 0, height = 0;
  bool operator==(const Size&) const = default;
};

struct Box {
  double x = 0, y = 0, width = 0, height = 0;

  [[nodiscard]] double right() const { return x + width; }
  [[nodiscard]] double bottom() const { return y + height; }
  [[nodiscard]] Point centre() const { return {x + width / 2, y + height / 2}; }
  [[nodiscard]] bool contains(Point at) const { return at.x >= x && at.x < right() && at.y >= y && at.y < bottom(); }
  [[nodiscard]] Box inset(double across, double down) const {
    return {x + across, y + down, width - 2 * across, height - 2 * down};
  }
  /// The strip that starts `offset` under the top.
  [[nodiscard]] Box row(double offset, double strip_height) const { return {x, y + offset, width, strip_height}; }
  /// The part between two shares of the width.
  [[nodiscard]] Box columns(double from, double to) const { return {x + from * width, y, (to - from) * width, height}; }
};

}  // namespace echoform::ui
