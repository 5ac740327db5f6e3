#include "ui/drawing/layout.hpp"

#include <algorithm>

namespace echoform::ui {
namespace {

constexpr double gap = 8;
constexpr double header_height = 46;
constexpr double picture_height = 216;
constexpr double footer_height = 28;
constexpr double group_height = 110;
constexpr double group_title_height = 24;
constexpr double group_padding = 6;
constexpr double widget_height = 82;
/// Groups wrap rather than make a window wider than the widest.
constexpr int narrowest_window = 720;
constexpr int widest_window = 1000;
/// A generous mean, so that the layout is the same with any font.
constexpr double letter_width = 6.9;

/// A group whose widgets have widths but no places yet.
struct Cluster {
  std::string_view name;
  std::vector<Widget> widgets;
  double width = 2 * group_padding;
};
using ClusterRow = std::vector<Cluster>;

Widget::Kind kind_of(const ports::Control& control) {
  if (control.has(ports::output)) return Widget::Kind::readout;
  if (control.has(ports::trigger)) return Widget::Kind::button;
  if (control.scale == ports::Scale::toggle) return Widget::Kind::toggle;
  return control.scale == ports::Scale::choice ? Widget::Kind::menu : Widget::Kind::knob;
}

Widget unplaced(const ports::Control& control, size_t slot) {
  const Widget::Kind kind = kind_of(control);
  const double least_width = kind == Widget::Kind::menu || kind == Widget::Kind::readout ? 92 : 66;
  const double name_width = letter_width * static_cast<double>(control.name.size()) + gap;
  return {kind, slot, {0, 0, std::max(least_width, name_width), widget_height}};
}

/// The effect's own groups in the table's order, and then the shared ones.
std::vector<Cluster> clusters_of(const ports::Effect& effect, size_t channels) {
  std::vector<Cluster> clusters;
  for (size_t k = 0; k < control_count(effect); ++k) {
    const size_t slot = (k + ports::shared_controls.size()) % control_count(effect);
    const ports::Control& control = control_at(effect, slot);
    const bool absent = channels == 1 && control.has(ports::stereo_only);
    if (absent || control.has(ports::hidden) || control.designation == "lv2:enabled") continue;
    auto cluster =
        std::find_if(clusters.begin(), clusters.end(), [&](const Cluster& c) { return c.name == control.group; });
    if (cluster == clusters.end()) cluster = clusters.insert(cluster, {control.group});
    cluster->widgets.push_back(unplaced(control, slot));
    cluster->width += cluster->widgets.back().box.width;
  }
  return clusters;
}

double row_width(const ClusterRow& row) {
  double width = gap;
  for (const Cluster& cluster : row) width += cluster.width + gap;
  return width;
}

std::vector<ClusterRow> wrapped(const std::vector<Cluster>& clusters, double width) {
  std::vector<ClusterRow> rows;
  for (const Cluster& cluster : clusters) {
    if (rows.empty() || row_width(rows.back()) + cluster.width + gap > width) rows.emplace_back();
    rows.back().push_back(cluster);
  }
  return rows;
}

/// As few rows as the widest window allows, and as even as they can be.
std::vector<ClusterRow> rows_of(const std::vector<Cluster>& clusters) {
  const size_t fewest = wrapped(clusters, widest_window).size();
  int width = narrowest_window / 2;
  while (wrapped(clusters, width).size() > fewest) width += 10;
  return wrapped(clusters, width);
}

/// Shares the room that is left over among the widgets.
void place_row(const ClusterRow& row, double top, Layout& layout) {
  double count = 0;
  for (const Cluster& cluster : row) count += static_cast<double>(cluster.widgets.size());
  const double spare = (layout.size.width - row_width(row)) / count;
  double x = gap;
  for (const Cluster& cluster : row) {
    const double left = x;
    x += group_padding;
    for (Widget widget : cluster.widgets) {
      widget.box.x = x + spare / 2;
      widget.box.y = top + group_title_height;
      x += widget.box.width + spare;
      layout.widgets.push_back(widget);
    }
    x += group_padding;
    layout.groups.push_back({cluster.name, {left, top, x - left, group_height}});
    x += gap;
  }
}

}  // namespace

Layout::Layout(const ports::Effect& effect, size_t channels, Extras extras, Size least) {
  const std::vector<ClusterRow> rows = rows_of(clusters_of(effect, channels));
  size.width = std::max<double>(least.width, narrowest_window);
  for (const ClusterRow& row : rows) size.width = std::max(size.width, row_width(row));
  const double rows_height = static_cast<double>(rows.size()) * (group_height + gap);
  const double fixed_height = header_height + rows_height + footer_height;
  size.height = std::max(least.height, fixed_height + (extras.picture ? gap + picture_height : 0));

  header = {0, 0, size.width, header_height};
  footer = {0, size.height - footer_height, size.width, footer_height};
  if (extras.picture) picture = {gap, header_height + gap, size.width - 2 * gap, size.height - fixed_height - gap};
  double top = footer.y - rows_height + gap;
  for (const ClusterRow& row : rows) {
    place_row(row, top, *this);
    top += group_height + gap;
  }
  const Box power{size.width - 122, 9, 114, 28};
  if (extras.action) widgets.push_back({Widget::Kind::action, 0, {power.x - 124, power.y, 114, power.height}});
  widgets.push_back({Widget::Kind::power, 0, power});
}

std::vector<Box> Layout::entries(const Widget& menu, size_t count) const {
  constexpr size_t most_rows = 5;
  constexpr double entry_height = 22;
  const Box face = menu.face();
  const size_t rows = std::min(count, most_rows);
  const size_t columns = (count + most_rows - 1) / most_rows;
  const double height = entry_height * static_cast<double>(rows);
  const double left = std::min(face.x, size.width - face.width * static_cast<double>(columns));
  const double top = face.bottom() + height <= size.height ? face.bottom() : std::max(0.0, face.y - height);
  std::vector<Box> boxes;
  for (size_t k = 0; k < count; ++k) {
    const size_t column = k / rows;
    boxes.push_back({left + face.width * static_cast<double>(column),
                     top + entry_height * static_cast<double>(k % rows), face.width, entry_height});
  }
  return boxes;
}

}  // namespace echoform::ui
