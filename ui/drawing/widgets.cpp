#include "ui/drawing/widgets.hpp"

#include <array>
#include <cmath>
#include <numbers>

namespace echoform::ui {
namespace {

/// How much of the card is laid over an idle control.
constexpr double idle_veil = 0.5;

Colour face_colour(const Look& look) { return look.hovered ? theme::rgb(0x4A5466) : theme::raised; }

void draw_knob(Canvas& canvas, Point centre, const Look& look, Colour accent) {
  const auto angle = [](double travel) { return std::numbers::pi * (0.75 + 1.5 * travel); };
  const auto on_pointer = [&](double radius) {
    return Point{centre.x + radius * std::cos(angle(look.travel)), centre.y + radius * std::sin(angle(look.travel))};
  };
  canvas.arc(centre, 19, angle(0), angle(1), theme::well, 3.5);
  if (look.travel != look.origin) canvas.arc(centre, 19, angle(look.origin), angle(look.travel), accent, 3.5);
  canvas.disc(centre, 14, face_colour(look));
  canvas.line(std::array{on_pointer(5), on_pointer(12)}, theme::text, 2);
}

void draw_switch(Canvas& canvas, Point centre, const Look& look, Colour accent) {
  const bool on = look.travel > 0;
  canvas.fill({centre.x - 18, centre.y - 10, 36, 20}, on ? accent : face_colour(look), 10);
  canvas.disc({centre.x + (on ? 8 : -8), centre.y}, 7, on ? theme::well : theme::muted);
}

void draw_button(Canvas& canvas, Box face, const Look& look, Colour accent) {
  const bool lit = look.travel > 0;
  canvas.fill(face, lit ? accent : face_colour(look), 4);
  canvas.text(face.inset(4, 0), look.name, {theme::body_type, lit ? theme::well : theme::text, Align::centre});
}

void draw_closed_menu(Canvas& canvas, Box face, const Look& look, Colour accent) {
  canvas.fill(face, face_colour(look), 4);
  canvas.text({face.x + 7, face.y, face.width - 22, face.height}, look.value, {});
  const Point tip{face.right() - 9, face.centre().y + 3};
  canvas.polygon(std::array{tip, Point{tip.x - 4, tip.y - 5}, Point{tip.x + 4, tip.y - 5}}, accent);
}

void draw_value(Canvas& canvas, Box box, const Look& look, Colour accent) {
  if (look.typing) canvas.fill(box, theme::well, 3);
  const double width = canvas.text(box.inset(1, 0), look.value, {.align = Align::centre});
  const double caret = box.centre().x + width / 2 + 1;
  if (look.typing) canvas.rule({caret, box.y + 3}, {caret, box.bottom() - 3}, accent);
}

}  // namespace

void draw_widget(Canvas& canvas, const Widget& widget, const Look& look, Colour accent) {
  using Kind = Widget::Kind;
  const Box& box = widget.box;
  const Box face = widget.face();
  canvas.begin(box, theme::card);
  switch (widget.kind) {
    case Kind::knob: draw_knob(canvas, {face.centre().x, face.centre().y + 2}, look, accent); break;
    case Kind::toggle: draw_switch(canvas, face.centre(), look, accent); break;
    case Kind::button: draw_button(canvas, face, look, accent); break;
    case Kind::menu: draw_closed_menu(canvas, face, look, accent); break;
    case Kind::action: draw_button(canvas, box.inset(2, 2), look, accent); break;
    case Kind::readout:
      canvas.fill(face, theme::well, 4);
      canvas.text(face, look.value, {theme::body_type, accent, Align::centre, true});
      break;
    case Kind::power:
      draw_switch(canvas, {box.right() - 24, box.centre().y}, look, accent);
      canvas.text({box.x, box.y, box.width - 48, box.height}, look.travel > 0 ? "On" : "Bypassed",
                  {theme::body_type, look.travel > 0 ? theme::muted : theme::warning, Align::right});
      break;
  }
  const bool named_inside = widget.kind == Kind::button || widget.kind == Kind::action || widget.kind == Kind::power;
  if (!named_inside) canvas.text(box.row(2, 16), look.name, {.colour = theme::muted, .align = Align::centre});
  if (widget.kind == Kind::knob || widget.kind == Kind::toggle) draw_value(canvas, box.row(63, 17), look, accent);
  if (look.idle && !look.typing) canvas.fill(box, theme::card.faded(idle_veil));
  if (look.focused) canvas.outline(box, accent, 4);
}

void draw_open_menu(Canvas& canvas, std::span<const Box> entries, std::span<const std::string_view> labels,
                    size_t marked, Colour accent) {
  for (size_t k = 0; k < entries.size(); ++k) {
    canvas.begin(entries[k], k == marked ? accent : theme::raised);
    canvas.text(entries[k].inset(7, 0), labels[k], {.colour = k == marked ? theme::well : theme::text});
  }
}

}  // namespace echoform::ui
