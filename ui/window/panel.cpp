#include "ui/window/panel.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "plugins/ports/choices.hpp"
#include "ui/model/scales.hpp"

namespace echoform::ui {
namespace {

constexpr double least_zoom = 0.25;
constexpr double headline_height = 30;

void draw_handle(Canvas& canvas, const Handle& handle, bool lit, Colour accent) {
  const double radius = handle.mark.empty() ? 6 : 8;
  canvas.disc(handle.at, radius + 1.5, theme::well);
  canvas.disc(handle.at, radius, lit ? theme::text : accent);
  if (handle.mark.empty()) canvas.disc(handle.at, 2.5, theme::well);
  canvas.text({handle.at.x - radius, handle.at.y - radius, 2 * radius, 2 * radius}, handle.mark,
              {theme::small_type, theme::well, Align::centre, true});
}

}  // namespace

Panel::Panel(Values& values, std::unique_ptr<Picture> picture)
    : values_(values),
      picture_(std::move(picture)),
      accent_(theme::accent_of(values.effect())),
      layout_(values.effect(), values.channels(), extras()),
      natural_size_(layout_.size),
      editor_(values, layout_, picture_.get(), handles_) {}

Layout::Extras Panel::extras() const { return {picture_ != nullptr, picture_ && picture_->action()}; }

void Panel::resize(Size pixels) {
  zoom_ = std::max(least_zoom, std::min(pixels.width / natural_size_.width, pixels.height / natural_size_.height));
  layout_ = Layout(values_.effect(), values_.channels(), extras(), {pixels.width / zoom_, pixels.height / zoom_});
  canvas_ = Canvas(pixels, zoom_);
  frame_shown_ = false;
}

bool Panel::handle(Event event) {
  event.at = {event.at.x / zoom_, event.at.y / zoom_};
  user_acted_ = true;
  return editor_.handle(event);
}

Look Panel::look_of(size_t index) const {
  const Widget& widget = layout_.widgets[index];
  const Editor::State& state = editor_.state();
  Look look{.hovered = state.hovered == index, .focused = state.by_keyboard && state.focused == index};
  if (widget.kind == Widget::Kind::action) {
    const Action action = picture_->action().value();
    look.name = action.name;
    look.travel = action.lit ? 1 : 0;
    return look;
  }
  const ports::Control& control = values_.control(widget.slot);
  const float value = values_.at(widget.slot);
  look.name = control.name;
  look.typing = state.typed && state.focused == index;
  look.value = look.typing ? state.typed.value_or("") : value_text(control, value);
  look.idle = !values_.why_idle(widget.slot).empty();
  if (widget.kind != Widget::Kind::readout) look.travel = travel_of(control, value);
  if (control.range.minimum == -control.range.maximum) look.origin = 0.5;
  return look;
}

std::string Panel::help() const {
  const Editor::State& state = editor_.state();
  if (!state.complaint.empty()) return state.complaint;
  if (state.typed) return "Type a value, with its unit if you like. Enter takes it, and Escape leaves it as it was.";
  if (state.hovered_handle && *state.hovered_handle < handles_.size()) {
    std::string words = "Drag to set:";
    for (const Grip& grip : handles_[*state.hovered_handle].grips) {
      const ports::Control& control = values_.control(grip.slot);
      words += fmt::format("   {} {}", control.name, value_text(control, values_.at(grip.slot)));
    }
    return words;
  }
  const auto index = state.hovered || !state.by_keyboard ? state.hovered : state.focused;
  if (!index) return std::string(values_.effect().help);
  const Widget& widget = layout_.widgets[*index];
  if (widget.kind == Widget::Kind::action) return std::string(picture_->action().value().help);
  const std::string_view help = values_.control(widget.slot).help;
  const std::string_view reason = values_.why_idle(widget.slot);
  return reason.empty() ? std::string(help) : fmt::format("Idle {}. {}", reason, help);
}

void Panel::paint_frame() {
  canvas_.begin({0, 0, layout_.size.width, layout_.size.height}, theme::backdrop);
  canvas_.fill(layout_.header, theme::card);
  // The mark: a sound and its repeats.
  for (int k = 0; k < 4; ++k) {
    const double height = 24.0 - 5 * k;
    canvas_.fill({16.0 + 6 * k, layout_.header.centre().y - height / 2, 4, height}, accent_.faded(1 - 0.2 * k), 2);
  }
  Box title{50, 0, layout_.size.width / 2, layout_.header.height};
  title.x += canvas_.text(title, values_.effect().title, {.size = 18, .bold = true}) + 12;
  title.y += 2;
  canvas_.text(title, values_.channels() == 2 ? "Echoform · stereo" : "Echoform · mono",
               {theme::body_type, theme::muted});
  if (picture_) canvas_.fill(layout_.picture, theme::card, theme::corner);
  for (const Group& group : layout_.groups) {
    canvas_.fill(group.box, theme::card, theme::corner);
    canvas_.text({group.box.x + 10, group.box.y + 5, group.box.width - 14, 18}, group.name,
                 {.colour = accent_, .bold = true});
  }
  frame_shown_ = true;
  looks_shown_.assign(layout_.widgets.size(), std::nullopt);
  picture_shown_.reset();
  help_shown_.reset();
}

bool Panel::paint_picture(bool due) {
  if (!picture_) return false;
  const Editor::State& state = editor_.state();
  const PictureLook look{values_.revision() + picture_->revision(), state.hovered_handle,
                         state.held_handle.has_value()};
  if (picture_shown_ && (!due || picture_shown_ == look)) return false;
  picture_shown_ = look;

  const Box inside = layout_.picture.inset(theme::corner, 2);
  canvas_.begin(inside, theme::card);
  Sketch sketch{canvas_, inside.row(headline_height, inside.height - headline_height), accent_, look.held};
  picture_->draw(sketch);
  Box headline = inside.row(2, headline_height - 4).inset(4, 0);
  const double taken = canvas_.text(headline.columns(0, sketch.detail.empty() ? 1 : 0.5), sketch.headline,
                                    {14, sketch.warns ? theme::warning : theme::text, Align::left, true}) +
                       12;
  headline = {headline.x + taken, headline.y + 1, headline.width - taken, headline.height};
  canvas_.text(headline, sketch.detail, {theme::body_type, sketch.warns ? theme::warning : theme::muted});
  handles_ = std::move(sketch.handles);
  for (size_t k = 0; k < handles_.size(); ++k) draw_handle(canvas_, handles_[k], state.hovered_handle == k, accent_);
  return true;
}

bool Panel::paint_widgets(bool due) {
  bool painted = false;
  for (size_t k = 0; k < layout_.widgets.size(); ++k) {
    const Widget& widget = layout_.widgets[k];
    if (widget.kind == Widget::Kind::readout && !due && looks_shown_[k]) continue;
    const Look look = look_of(k);
    if (looks_shown_[k] == look) continue;
    draw_widget(canvas_, widget, look, accent_);
    looks_shown_[k] = look;
    painted = true;
  }
  return painted;
}

bool Panel::paint_footer() {
  const std::string words = help();
  if (help_shown_ == words) return false;
  help_shown_ = words;
  canvas_.begin(layout_.footer, theme::backdrop);
  canvas_.text(layout_.footer.inset(18, 0), words,
               {.colour = editor_.state().complaint.empty() ? theme::muted : theme::warning});
  return true;
}

Canvas& Panel::paint(double now_s) {
  editor_.advance(now_s);
  const bool live_frame = now_s >= next_live_frame_s_;
  if (live_frame) {
    // Keeps the pace if the host calls a little late, and does not catch up after a pause.
    next_live_frame_s_ = std::max(next_live_frame_s_ + Picture::frame_s, now_s + Picture::frame_s / 2);
    if (picture_) picture_->next_frame();
  }
  const bool due = std::exchange(user_acted_, false) || live_frame;
  const Editor::State& state = editor_.state();
  if (!frame_shown_ || (entry_shown_ && !state.entry)) paint_frame();
  bool painted = paint_picture(due);
  painted |= paint_widgets(due);
  painted |= paint_footer();
  if (state.entry && state.focused && (painted || state.entry != entry_shown_)) {
    const Widget& menu = layout_.widgets[*state.focused];
    const auto labels = choices_of(values_.control(menu.slot));
    draw_open_menu(canvas_, layout_.entries(menu, labels.size()), labels, *state.entry, accent_);
  }
  entry_shown_ = state.entry;
  return canvas_;
}

}  // namespace echoform::ui
