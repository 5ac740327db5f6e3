#pragma once

#include <cmath>
#include <initializer_list>
#include <stdexcept>

#include "tests/ui/desktop.hpp"
#include "ui/drawing/layout.hpp"

namespace echoform::test {

/// An open window, and the hands and eyes of someone who knows where its controls are.
class User : public OpenWindow {
 public:
  static constexpr int left = 1, right = 3, wheel_up = 4, wheel_down = 5;

  User(Desktop& its_desktop, const ports::Effect& its_effect, size_t channels = 2, Options options = {})
      : OpenWindow(its_desktop, its_effect, channels, options),
        desktop(its_desktop),
        effect(its_effect),
        layout(effect, channels, {.picture = true, .action = effect.name == "deecho" || effect.name == "convolver"}) {}

  [[nodiscard]] const ui::Widget& widget(std::string_view symbol) const {
    for (const ui::Widget& each : layout.widgets) {
      if (each.kind != ui::Widget::Kind::action && control_at(effect, each.slot).symbol == symbol) return each;
    }
    throw std::runtime_error("there is no widget for " + std::string(symbol));
  }
  [[nodiscard]] ui::Point centre(std::string_view symbol) const { return widget(symbol).box.centre(); }
  [[nodiscard]] ui::Point action() const { return layout.widgets[layout.widgets.size() - 2].box.centre(); }

  /// NaN if it has written none.
  [[nodiscard]] float last(std::string_view symbol) const {
    float value = NAN;
    for (const auto& write : writes) value = write.first == port(symbol) ? write.second : value;
    return value;
  }

  void click(ui::Point at, int button = left, int times = 1) {
    desktop.point_at(window, at);
    for (int k = 0; k < 2 * times; ++k) desktop.button(button, k % 2 == 0);
    settle();
  }

  void drag(ui::Point from, ui::Point by) {
    desktop.point_at(window, from);
    desktop.button(left, true);
    desktop.point_at(window, {from.x + by.x, from.y + by.y});
    desktop.button(left, false);
    settle();
  }

  void press(std::initializer_list<const char*> keys) {
    for (const char* key : keys) {
      desktop.key(key, true);
      desktop.key(key, false);
    }
    settle();
  }

  /// After all that is due has been drawn.
  Pixels look(ui::Box part) {
    run_until([] { return false; }, 0.25);
    settle();
    desktop.sync();
    return desktop.pixels_of(window, part);
  }

  bool comes_to_differ(ui::Box part, const Pixels& before) {
    return run_until([&] { return desktop.pixels_of(window, part) != before; });
  }

  Desktop& desktop;
  const ports::Effect& effect;
  ui::Layout layout;
};

}  // namespace echoform::test
