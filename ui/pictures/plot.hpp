#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "ui/drawing/canvas.hpp"

namespace echoform::ui {

struct Axis {
  /// `root` gives small levels of either sign more room.
  enum class Warp { linear, logarithmic, root };
  struct Tick {
    double value;
    std::string label;
  };

  /// 0 at `low` and 1 at `high`.
  [[nodiscard]] double share_of(double value) const;
  [[nodiscard]] double value_at(double share) const;

  double low, high;
  Warp warp = Warp::linear;
  std::vector<Tick> ticks;
};

/// The least round number that is no smaller.
double rounded_up(double value);
Axis time_axis(double span_ms);
Axis frequency_axis();
/// A factor between -1 and 1, or between 0 and 1.
Axis level_axis(bool is_signed);
Axis decibel_axis(int low, int high, int step);

/// Two axes in a frame. Copies are cheap enough for a handle to keep one.
class Plot {
 public:
  /// Draws the title, the labels and the grid.
  Plot(Canvas& canvas, Box area, std::string_view title, Axis across, Axis up);

  [[nodiscard]] const Box& frame() const { return frame_; }
  /// The place of two values, kept inside the frame.
  [[nodiscard]] Point place(double across, double up) const;
  /// How far outside the frame they really lie.
  [[nodiscard]] Point overshoot(double across, double up) const;
  /// The two values at a place, which may be outside.
  [[nodiscard]] Point values_at(Point at) const;

  /// A line from level 0.
  void stem(Canvas& canvas, double across, double level, Colour colour, double width) const;
  /// Words in the title's line, at the right: `rank` 0 is the last.
  void legend(Canvas& canvas, int rank, std::string_view words, Colour colour) const;
  /// Words in the middle, where there is nothing to show.
  void note(Canvas& canvas, std::string_view words) const;

 private:
  Box frame_;
  Axis across_, up_;
};

/// The area between two lines that run the same way.
void draw_band(Canvas& canvas, std::span<const Point> upper, std::span<const Point> lower, Colour colour);

}  // namespace echoform::ui
