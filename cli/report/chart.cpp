#include "cli/report/chart.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "cli/report/embed.hpp"

namespace echoform::cli {
namespace {

constexpr int chart_columns = 800;

std::vector<double> ticks_of(const Axis& axis) {
  std::vector<double> ticks;
  if (axis.logarithmic) {
    for (const double tick : {30, 100, 300, 1000, 3000, 10000}) {
      if (tick >= axis.from && tick <= axis.to) ticks.push_back(tick);
    }
    return ticks;
  }
  const double rough = (axis.to - axis.from) / 6;
  const double decade = std::pow(10.0, std::floor(std::log10(rough)));
  double step = axis.to == 180 && axis.from == -180 ? 90 : decade;
  for (const double factor : {2, 5, 10}) step = step < rough ? factor * decade : step;
  for (auto k = std::lround(std::ceil(axis.from / step - 1e-9)); static_cast<double>(k) * step <= axis.to + 1e-9 * step;
       ++k)
    ticks.push_back(static_cast<double>(k) * step);
  return ticks;
}

std::string tick_label(const Axis& axis, double tick) {
  return axis.logarithmic && tick >= 1000 ? fmt::format("{:g}k", tick / 1000) : fmt::format("{:.6g}", tick);
}

}  // namespace

double Axis::share(double value) const {
  return logarithmic ? std::log(value / from) / std::log(to / from) : (value - from) / (to - from);
}

double Axis::value(double share) const {
  return logarithmic ? from * std::pow(to / from, share) : std::lerp(from, to, share);
}

std::string Chart::framed(const std::string& drawing) const {
  std::string html =
      fmt::format(R"(<div class="chart"><div class="y-title">{}</div><div class="plot">)", escape_html(y.title));
  for (const double tick : ticks_of(x))
    html += fmt::format(R"(<i class="x" style="left:{:.2f}%"><b>{}</b></i>)", 100 * x.share(tick), tick_label(x, tick));
  for (const double tick : ticks_of(y))
    html +=
        fmt::format(R"(<i class="y" style="bottom:{:.2f}%"><b>{}</b></i>)", 100 * y.share(tick), tick_label(y, tick));
  html += drawing;
  double labelled = -1;
  for (const Mark& mark : marks) {
    const double share = x.share(mark.x);
    if (share < 0 || share > 1) continue;
    const bool has_room = std::abs(share - labelled) > 0.16;
    if (has_room) labelled = share;
    html += fmt::format(R"(<i class="mark" style="left:{:.2f}%" title="{}"><b>{}</b></i>)", 100 * share,
                        escape_html(mark.label), has_room ? escape_html(mark.label) : "");
  }
  return html + fmt::format(R"(</div><div class="x-title">{}</div></div>)", escape_html(x.title));
}

std::string Chart::line(size_t count, double step, const std::function<double(size_t)>& value) const {
  std::string upper;
  std::string lower;
  const auto index_at = [&](int column) {
    return static_cast<size_t>(std::clamp(std::ceil(x.value(static_cast<double>(column) / chart_columns) / step), 0.0,
                                          static_cast<double>(count)));
  };
  for (int column = 0; column < chart_columns; ++column) {
    double lowest = HUGE_VAL;
    double highest = -HUGE_VAL;
    for (size_t k = index_at(column), end = index_at(column + 1); k < end; ++k) {
      const double height = 1000 * std::clamp(1 - y.share(value(k)), -0.02, 1.02);
      lowest = std::min(lowest, height);
      highest = std::max(highest, height);
    }
    if (lowest > highest) continue;
    upper += fmt::format("{},{:.0f} ", column, lowest);
    lower.insert(0, fmt::format("{},{:.0f} ", column, highest));
  }
  return framed(fmt::format(
      R"(<svg viewBox="0 0 {} 1000" preserveAspectRatio="none" role="img" aria-label="{} against {}"><polygon points="{}{}"/></svg>)",
      chart_columns, escape_html(y.title), escape_html(x.title), upper, lower));
}

std::string Chart::picture(const std::string& uri, const std::string& description) const {
  return framed(fmt::format(R"(<img alt="{}" src="{}">)", escape_html(description), uri));
}

}  // namespace echoform::cli
