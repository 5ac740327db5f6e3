#include "ui/window/editor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "plugins/ports/choices.hpp"
#include "ui/model/scales.hpp"

namespace echoform::ui {
namespace {

constexpr double points_per_travel = 200;
constexpr double fine_drag_share = 0.1;
constexpr unsigned long double_click_ms = 400;
constexpr double double_click_reach = 4;
constexpr double handle_reach = 12;
constexpr int steps_per_page = 10;
constexpr size_t most_typed = 12;
/// Longer than a host's block, and shorter than the quickest tapping.
constexpr double button_down_s = 0.06;

double distance(Point a, Point b) { return std::hypot(a.x - b.x, a.y - b.y); }

}  // namespace

bool Editor::handle(const Event& event) {
  switch (event.kind) {
    case Event::Kind::key: return press_key(event);
    case Event::Kind::press:
    case Event::Kind::right_press: press(event); break;
    case Event::Kind::release: end_drag(); return true;
    case Event::Kind::move: drag(event); break;
    case Event::Kind::leave: state_.hovered = state_.hovered_handle = std::nullopt; break;
    case Event::Kind::wheel:
      if (travel_ || state_.held_handle || state_.entry) break;
      hover(event.at);
      if (state_.hovered) step(layout_.widgets[*state_.hovered], event.notches, event.shift);
      break;
  }
  pointer_ = event.at;
  return true;
}

void Editor::advance(double now_s) {
  if (!pressed_at_s_) pressed_at_s_ = now_s;
  if (now_s - *pressed_at_s_ >= button_down_s) release_button();
}

void Editor::let_go() {
  end_drag();
  release_button();
}

void Editor::release_button() {
  if (const auto slot = std::exchange(pressed_button_, std::nullopt)) values_.change(*slot, 0);
}

std::optional<size_t> Editor::entry_at(Point at) const {
  const auto boxes = layout_.entries(focused(), choices_of(values_.control(focused().slot)).size());
  for (size_t k = 0; k < boxes.size(); ++k) {
    if (boxes[k].contains(at)) return k;
  }
  return std::nullopt;
}

void Editor::hover(Point at) {
  state_.hovered = state_.hovered_handle = std::nullopt;
  for (size_t k = 0; k < layout_.widgets.size(); ++k) {
    if (layout_.widgets[k].box.contains(at)) state_.hovered = k;
  }
  double nearest = handle_reach;
  for (size_t k = 0; k < handles_.size(); ++k) {
    if (distance(at, handles_[k].at) >= nearest) continue;
    nearest = distance(at, handles_[k].at);
    state_.hovered_handle = k;
  }
}

void Editor::press(const Event& event) {
  end_drag();
  commit_typing();
  state_.by_keyboard = false;
  const bool twice = last_press_ && event.time_ms - last_press_->time_ms < double_click_ms &&
                     distance(event.at, last_press_->at) < double_click_reach;
  last_press_ = twice ? std::nullopt : std::optional(event);
  if (std::exchange(state_.entry, std::nullopt)) {
    if (const auto entry = entry_at(event.at)) {
      values_.change(focused().slot, static_cast<double>(*entry));
      last_press_.reset();
    } else if (twice) {
      reset(focused().slot);
    }
    return;
  }
  hover(event.at);
  state_.focused = state_.hovered;
  if (state_.hovered_handle) press_handle(handles_[*state_.hovered_handle], twice);
  if (!state_.focused) return;
  const Widget& widget = focused();
  if (widget.kind != Widget::Kind::knob || event.kind == Event::Kind::right_press) {
    activate();
  } else if (twice) {
    reset(widget.slot);
  } else {
    travel_ = travel_of(values_.control(widget.slot), values_.at(widget.slot));
    values_.grab(widget.slot);
  }
}

void Editor::press_handle(const Handle& handle, bool twice) {
  for (const Grip& grip : handle.grips) {
    if (twice) {
      reset(grip.slot);
    } else {
      values_.grab(grip.slot);
    }
  }
  if (!twice) state_.held_handle = handle;
}

void Editor::drag(const Event& event) {
  const double share = event.shift ? fine_drag_share : 1;
  const Point moved{share * (event.at.x - pointer_.x), share * (event.at.y - pointer_.y)};
  if (moved.x == 0 && moved.y == 0) return;
  if (travel_) {
    travel_ = std::clamp(*travel_ + (moved.x - moved.y) / points_per_travel, 0.0, 1.0);
    values_.set(focused().slot, value_at_travel(values_.control(focused().slot), *travel_));
  } else if (state_.held_handle) {
    Point& at = state_.held_handle->at;
    at = {at.x + moved.x, at.y + moved.y};
    for (const Grip& grip : state_.held_handle->grips) values_.set(grip.slot, grip.value_at(at));
  } else if (state_.entry) {
    state_.entry = entry_at(event.at).value_or(*state_.entry);
  } else {
    const auto before = state_.hovered;
    hover(event.at);
    if (state_.hovered != before) state_.complaint.clear();
  }
}

void Editor::end_drag() {
  if (std::exchange(travel_, std::nullopt)) values_.release(focused().slot);
  if (const auto handle = std::exchange(state_.held_handle, std::nullopt)) {
    for (const Grip& grip : handle->grips) values_.release(grip.slot);
  }
}

/// What Enter does to the focused widget.
void Editor::activate() {
  const size_t slot = focused().slot;
  switch (focused().kind) {
    case Widget::Kind::knob: state_.typed = ""; break;
    case Widget::Kind::menu: state_.entry = static_cast<size_t>(values_.at(slot)); break;
    case Widget::Kind::action: picture_->act(); break;
    case Widget::Kind::power:
    case Widget::Kind::toggle: values_.change(slot, 1 - values_.at(slot)); break;
    case Widget::Kind::button:
      release_button();
      values_.change(slot, 1);
      pressed_button_ = slot;
      pressed_at_s_.reset();
      break;
    case Widget::Kind::readout: break;
  }
}

void Editor::step(const Widget& widget, int steps, bool fine) {
  if (!widget.holds_value()) return;
  values_.change(widget.slot, stepped(values_.control(widget.slot), values_.at(widget.slot), steps, fine));
}

void Editor::reset(size_t slot) { values_.change(slot, values_.control(slot).range.initial); }

void Editor::move_focus(bool backwards) {
  const size_t count = layout_.widgets.size();
  size_t next = state_.focused.value_or(backwards ? 0 : count - 1);
  do {
    next = (next + (backwards ? count - 1 : 1)) % count;
  } while (layout_.widgets[next].kind == Widget::Kind::readout);
  state_.focused = next;
  state_.entry.reset();
}

void Editor::commit_typing() {
  const std::string typed = std::exchange(state_.typed, std::nullopt).value_or("");
  state_.complaint.clear();
  if (typed.empty()) return;
  const ports::Control& control = values_.control(focused().slot);
  if (const auto value = typed_value(control, typed)) {
    values_.change(focused().slot, *value);
    return;
  }
  state_.complaint = fmt::format("{} takes a number from {} to {}, not \"{}\".", control.name,
                                 quantity_text(control.range.minimum, control.unit),
                                 quantity_text(control.range.maximum, control.unit), typed);
}

void Editor::type(const Event& event) {
  std::string& typed = state_.typed.value();
  if (event.key == Event::Key::character && typed.size() < most_typed) typed += event.character;
  if (event.key == Event::Key::backspace && !typed.empty()) typed.pop_back();
  if (event.key == Event::Key::escape) state_.typed.reset();
  if (event.key == Event::Key::enter) commit_typing();
}

void Editor::steer_menu(const Event& event, size_t entry) {
  const size_t last = choices_of(values_.control(focused().slot)).size() - 1;
  if (event.key == Event::Key::up && entry > 0) state_.entry = entry - 1;
  if (event.key == Event::Key::down && entry < last) state_.entry = entry + 1;
  if (event.key == Event::Key::enter) values_.change(focused().slot, static_cast<double>(entry));
  if (event.key == Event::Key::enter || event.key == Event::Key::escape) state_.entry.reset();
}

bool Editor::press_key(const Event& event) {
  using Key = Event::Key;
  if (event.key == Key::none || travel_ || state_.held_handle) return false;
  if (event.key == Key::tab) {
    commit_typing();
    move_focus(event.shift);
  } else if (state_.typed) {
    type(event);
  } else if (state_.entry) {
    steer_menu(event, *state_.entry);
  } else if (!state_.focused || !command(event)) {
    return false;
  }
  state_.by_keyboard = true;
  state_.hovered = state_.hovered_handle = std::nullopt;
  return true;
}

/// A key for the focused widget, while nothing is typed and no menu is open.
bool Editor::command(const Event& event) {
  using Key = Event::Key;
  const Widget& widget = focused();
  const ports::Range& range = values_.control(widget.slot).range;
  const bool starts_number = std::string_view("0123456789+-.,").find(event.character) != std::string_view::npos;
  if (event.key != Key::enter && event.key != Key::escape && !widget.holds_value()) return false;
  if (event.key == Key::character && (widget.kind != Widget::Kind::knob || !starts_number)) return false;
  state_.complaint.clear();
  switch (event.key) {
    case Key::enter: activate(); break;
    case Key::escape: state_.focused.reset(); break;
    case Key::character: state_.typed = std::string(1, event.character); break;
    case Key::up: step(widget, 1, event.shift); break;
    case Key::down: step(widget, -1, event.shift); break;
    case Key::page_up: step(widget, steps_per_page, event.shift); break;
    case Key::page_down: step(widget, -steps_per_page, event.shift); break;
    case Key::home: values_.change(widget.slot, range.minimum); break;
    case Key::end: values_.change(widget.slot, range.maximum); break;
    case Key::reset: reset(widget.slot); break;
    default: return false;
  }
  return true;
}

}  // namespace echoform::ui
