#include "ui/drawing/canvas.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>

namespace echoform::ui {
namespace {

constexpr double quarter_turn = std::numbers::pi / 2;
/// Text shrinks to this share of its size before it is cut.
constexpr double least_shrink = 0.85;

bool continues_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }

/// The length of the printable character that `bytes` starts with, or 0.
size_t printable_length(std::string_view bytes) {
  const auto first = static_cast<unsigned char>(bytes[0]);
  const size_t length = std::countl_one(first);
  if (length == 0) return first >= ' ' && first != 0x7F ? 1 : 0;
  if (length == 1 || length > 4 || length > bytes.size()) return 0;
  uint32_t code = first & (0x7FU >> length);
  for (const char byte : bytes.substr(1, length - 1)) {
    if (!continues_character(byte)) return 0;
    code = code << 6U | (static_cast<unsigned char>(byte) & 0x3FU);
  }
  constexpr std::array<uint32_t, 5> least_of_length{0, 0, 0xA0, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  const bool non_character = (code >= 0xFDD0 && code <= 0xFDEF) || (code & 0xFFFEU) == 0xFFFEU;
  return code < least_of_length[length] || code > 0x10FFFF || surrogate || non_character ? 0 : length;
}

}  // namespace

std::string printable(std::string_view bytes) {
  std::string words;
  while (!bytes.empty()) {
    const size_t length = printable_length(bytes);
    words += length > 0 ? bytes.substr(0, length) : "\uFFFD";
    bytes.remove_prefix(std::max<size_t>(length, 1));
  }
  return words;
}

Canvas::Canvas(Size pixels, double zoom)
    : zoom_(zoom),
      surface_(cairo_image_surface_create(CAIRO_FORMAT_RGB24, static_cast<int>(pixels.width),
                                          static_cast<int>(pixels.height)),
               cairo_surface_destroy),
      context_(cairo_create(surface_.get()), cairo_destroy) {
  cairo_scale(context_.get(), zoom, zoom);
  cairo_set_line_cap(context_.get(), CAIRO_LINE_CAP_ROUND);
  cairo_set_line_join(context_.get(), CAIRO_LINE_JOIN_ROUND);
  cairo_font_options_t* options = cairo_font_options_create();
  cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
  cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_SLIGHT);
  cairo_set_font_options(context_.get(), options);
  cairo_font_options_destroy(options);
}

Box Canvas::in_pixels(Box box) const {
  const double x = std::round(box.x * zoom_);
  const double y = std::round(box.y * zoom_);
  return {x, y, std::round(box.right() * zoom_) - x, std::round(box.bottom() * zoom_) - y};
}

Box Canvas::snapped(Box box) const {
  const Box pixels = in_pixels(box);
  return {pixels.x / zoom_, pixels.y / zoom_, pixels.width / zoom_, pixels.height / zoom_};
}

void Canvas::use(Colour colour) {
  cairo_set_source_rgba(context_.get(), colour.red, colour.green, colour.blue, colour.alpha);
}

void Canvas::trace(Box box, double corner) {
  cairo_t* context = context_.get();
  if (corner == 0) {
    cairo_rectangle(context, box.x, box.y, box.width, box.height);
    return;
  }
  const Box centres = box.inset(corner, corner);
  cairo_new_sub_path(context);
  cairo_arc(context, centres.right(), centres.bottom(), corner, 0, quarter_turn);
  cairo_arc(context, centres.x, centres.bottom(), corner, quarter_turn, 2 * quarter_turn);
  cairo_arc(context, centres.x, centres.y, corner, 2 * quarter_turn, 3 * quarter_turn);
  cairo_arc(context, centres.right(), centres.y, corner, 3 * quarter_turn, 4 * quarter_turn);
  cairo_close_path(context);
}

void Canvas::trace(std::span<const Point> points) {
  for (const Point& point : points) cairo_line_to(context_.get(), point.x, point.y);
}

void Canvas::begin(Box part, Colour background) {
  cairo_reset_clip(context_.get());
  trace(snapped(part), 0);
  cairo_clip(context_.get());
  use(background);
  cairo_paint(context_.get());
  changes_.push_back(in_pixels(part));
}

void Canvas::fill(Box box, Colour colour, double corner) {
  use(colour);
  trace(snapped(box), corner);
  cairo_fill(context_.get());
}

void Canvas::outline(Box box, Colour colour, double corner) {
  use(colour);
  trace(snapped(box).inset(0.5, 0.5), corner);
  cairo_set_line_width(context_.get(), 1);
  cairo_stroke(context_.get());
}

void Canvas::rule(Point from, Point to, Colour colour, double width) {
  const double thickness = std::max(1.0, std::round(width * zoom_)) / zoom_;
  fill({std::min(from.x, to.x) - thickness / 2, std::min(from.y, to.y) - thickness / 2,
        std::abs(to.x - from.x) + thickness, std::abs(to.y - from.y) + thickness},
       colour);
}

void Canvas::line(std::span<const Point> points, Colour colour, double width) {
  use(colour);
  trace(points);
  cairo_set_line_width(context_.get(), width);
  cairo_stroke(context_.get());
}

void Canvas::polygon(std::span<const Point> points, Colour colour) {
  use(colour);
  trace(points);
  cairo_fill(context_.get());
}

void Canvas::disc(Point centre, double radius, Colour colour) {
  use(colour);
  cairo_arc(context_.get(), centre.x, centre.y, radius, 0, 4 * quarter_turn);
  cairo_fill(context_.get());
}

void Canvas::arc(Point centre, double radius, double from, double to, Colour colour, double width) {
  use(colour);
  cairo_arc(context_.get(), centre.x, centre.y, radius, std::min(from, to), std::max(from, to));
  cairo_set_line_width(context_.get(), width);
  cairo_stroke(context_.get());
}

void Canvas::cells(Box box, std::span<const float> shares, int columns, Colour colour) {
  const int rows = static_cast<int>(shares.size()) / columns;
  std::vector<uint32_t> pixels;
  pixels.reserve(shares.size());
  for (const double share : shares) {
    const auto mixed = [share](double from, double to) {
      return static_cast<uint32_t>(255 * (from + share * (to - from)));
    };
    pixels.push_back(mixed(theme::well.red, colour.red) << 16U | mixed(theme::well.green, colour.green) << 8U |
                     mixed(theme::well.blue, colour.blue));
  }
  cairo_surface_t* image = cairo_image_surface_create_for_data(reinterpret_cast<unsigned char*>(pixels.data()),
                                                               CAIRO_FORMAT_RGB24, columns, rows, 4 * columns);
  cairo_t* context = context_.get();
  const Box whole = snapped(box);
  cairo_save(context);
  trace(whole, 0);
  cairo_translate(context, whole.x, whole.y);
  cairo_scale(context, whole.width / columns, whole.height / rows);
  cairo_set_source_surface(context, image, 0, 0);
  cairo_pattern_set_filter(cairo_get_source(context), CAIRO_FILTER_NEAREST);
  cairo_pattern_set_extend(cairo_get_source(context), CAIRO_EXTEND_PAD);
  cairo_fill(context);
  cairo_restore(context);
  cairo_surface_destroy(image);
}

double Canvas::width_of(const std::string& words) const {
  cairo_text_extents_t extents{};
  cairo_text_extents(context_.get(), words.c_str(), &extents);
  return extents.x_advance;
}

double Canvas::text(Box box, std::string_view words, const Type& type) {
  cairo_t* context = context_.get();
  std::string shown = printable(words);
  cairo_select_font_face(context, "sans-serif", CAIRO_FONT_SLANT_NORMAL,
                         type.bold ? CAIRO_FONT_WEIGHT_BOLD : CAIRO_FONT_WEIGHT_NORMAL);
  cairo_set_font_size(context, type.size);
  double width = width_of(shown);
  if (width > box.width) {
    cairo_set_font_size(context, type.size * least_shrink);
    width = width_of(shown);
  }
  for (std::string start = shown; width > box.width && !start.empty(); width = width_of(shown)) {
    size_t end = static_cast<size_t>(static_cast<double>(start.size() - 1) * std::max(box.width, 0.0) / width);
    while (continues_character(start[end])) --end;
    start.resize(end);
    shown = start + "…";
  }
  const double slack = box.width - width;
  const double indent = type.align == Align::left ? 0 : (type.align == Align::centre ? slack / 2 : slack);
  constexpr double half_capital_height = 0.36;
  const Box origin = snapped({box.x + indent, box.centre().y + half_capital_height * type.size});
  use(type.colour);
  cairo_move_to(context, origin.x, origin.y);
  cairo_show_text(context, shown.c_str());
  cairo_new_path(context);
  return width;
}

}  // namespace echoform::ui
