// Charts as HTML. The drawing stretches to its box while the labels stay text, so they read at any width.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace echoform::cli {

struct Axis {
  double from, to;
  std::string title;
  bool logarithmic = false;

  /// From 0 to 1 along the axis, and back.
  [[nodiscard]] double share(double value) const;
  [[nodiscard]] double value(double share) const;
};

struct Mark {
  double x;
  std::string label;
};

struct Chart {
  Axis x, y;
  std::vector<Mark> marks{};

  /// Draws `value(k)`, which lies at x = k * `step`. Where many share a column, it shows their range.
  [[nodiscard]] std::string line(size_t count, double step, const std::function<double(size_t)>& value) const;
  [[nodiscard]] std::string picture(const std::string& uri, const std::string& description) const;

 private:
  [[nodiscard]] std::string framed(const std::string& drawing) const;
};

}  // namespace echoform::cli
