#include <algorithm>

#include <chrono>
#include <thread>

#include "plugins/ports/catalog.hpp"
#include "tests/ui/checks.hpp"
#include "tests/ui/user.hpp"
#include "ui/model/scales.hpp"

namespace echoform::test {
namespace {

/// The host turns it from its minimum to its maximum, and the user a notch back.
void exercise(User& user, const ports::Control& control) {
  const uint32_t port = user.port(control.symbol);
  const ui::Widget& widget = user.widget(control.symbol);
  user.writes.clear();
  user.touches.clear();
  const bool at_maximum = control.range.initial == control.range.maximum;
  const Pixels before = user.desktop.pixels_of(user.window, widget.box);
  user.send(port, at_maximum ? control.range.minimum : control.range.maximum);
  EXPECT(user.comes_to_differ(widget.box, before));
  user.send(port, control.range.maximum);
  EXPECT(user.writes.empty() && user.touches.empty());

  user.click(widget.box.centre(), User::wheel_down);
  if (control.has(ports::output) || control.has(ports::trigger)) {
    EXPECT(user.writes.empty());
    return;
  }
  EXPECT(user.writes.size() == 1 && user.writes[0].first == port);
  EXPECT(user.writes[0].second < control.range.maximum && user.writes[0].second >= 0.85 * control.range.maximum - 1);
  EXPECT(user.touches == OpenWindow::Log<bool>{{port, true}, {port, false}});
}

void every_widget_follows_the_host_and_writes_its_own_port(Desktop& desktop) {
  for (const ports::Effect* effect : ports::catalog) {
    for (const size_t channels : {1, 2}) {
      User user(desktop, *effect, channels);
      EXPECT(user.size == ui::Size{std::ceil(user.layout.size.width), std::ceil(user.layout.size.height)});
      for (const ports::Port& port : ports::layout(*effect, channels)) {
        if (port.kind != ports::Port::Kind::control || control_at(*effect, port.slot).has(ports::hidden)) continue;
        exercise(user, control_at(*effect, port.slot));
      }
    }
  }
}

void a_knob_is_dragged_finely_with_shift_and_reset_by_a_double_click(Desktop& desktop) {
  User user(desktop, ports::flanger);
  const ui::Point knob = user.centre("mix");
  // 200 points are the whole travel.
  user.drag(knob, {0, -40});
  EXPECT(near(user.last("mix"), 0.7, 1e-6));
  desktop.key("Shift_L", true);
  user.drag({knob.x + 10, knob.y}, {0, 40});
  desktop.key("Shift_L", false);
  EXPECT(near(user.last("mix"), 0.68, 1e-6));
  user.click(knob, User::left, 2);
  EXPECT(user.last("mix") == 0.5F);
}

void a_held_knob_ignores_the_host_and_is_let_go_on_closing(Desktop& desktop) {
  User user(desktop, ports::flanger);
  const ui::Point knob = user.centre("mix");
  desktop.point_at(user.window, knob);
  desktop.button(User::left, true);
  user.settle();
  const Pixels held = user.look(user.widget("mix").box);
  user.send(user.port("mix"), 0.1F);
  EXPECT(user.look(user.widget("mix").box) == held);
  user.close();
  desktop.button(User::left, false);
  EXPECT(user.touches == OpenWindow::Log<bool>{{user.port("mix"), true}, {user.port("mix"), false}});
}

void a_drag_ends_when_the_host_hides_the_window(Desktop& desktop) {
  User user(desktop, ports::echo);
  const ui::Point knob = user.centre("delay");
  desktop.point_at(user.window, knob);
  desktop.button(User::left, true);
  user.settle();
  desktop.hide_briefly(user.parent);
  desktop.point_at(user.window, {knob.x, knob.y - 30});
  user.settle();
  EXPECT(user.writes.empty());
  EXPECT(user.touches == OpenWindow::Log<bool>{{user.port("delay"), true}, {user.port("delay"), false}});
}

void switches_menus_and_buttons_are_clicked(Desktop& desktop) {
  User user(desktop, ports::echo);
  user.click(user.centre("freeze"));
  EXPECT(user.last("freeze") == 1);
  user.click(user.centre("enabled"));
  EXPECT(user.last("enabled") == 0);
  user.click(user.centre("sync"));
  user.click(user.layout.entries(user.widget("sync"), 15)[8].centre());
  EXPECT(user.last("sync") == 8);
  user.writes.clear();
  // However slow the host, the plugin must get to see the button down.
  std::this_thread::sleep_for(std::chrono::milliseconds(100));
  user.click(user.centre("tap"));
  EXPECT(user.writes.size() == 1);
  EXPECT(user.run_until([&] { return user.writes.size() == 2; }));
  EXPECT(user.writes == OpenWindow::Log<float>{{user.port("tap"), 1}, {user.port("tap"), 0}});
}

void the_keyboard_alone_sets_every_kind_of_control(Desktop& desktop) {
  User user(desktop, ports::comb);
  desktop.point_at(user.window, {5, 5});
  user.press({"Tab", "1", "comma", "5", "space", "s", "Return"});
  EXPECT(user.last("delay") == 1500);
  user.press({"2", "x", "Return", "7", "Escape"});
  EXPECT(user.writes.size() == 1);
  user.press({"Delete"});
  EXPECT(user.last("delay") == 110);
  user.press({"Tab", "Home", "Up", "Prior"});
  EXPECT(near(user.last("feedforward"), -1 + 11 * 0.02, 1e-5));
  user.press({"Tab", "9", "Tab", "Return", "Down", "Down", "Return", "Tab", "Return"});
  EXPECT(user.last("feedback") == 0.999F && user.last("normalize") == 2 && user.last("fractional") == 1);
  user.press({"space"});
  EXPECT(user.run_until([&] { return desktop.take_key_events(user.parent, true) == 1; }));
  EXPECT(user.run_until([&] { return desktop.take_key_events(user.parent, false) == 1; }));
}

void help_follows_the_pointer_and_an_idle_control_is_dimmed(Desktop& desktop) {
  User user(desktop, ports::echo);
  const Pixels footer = user.look(user.layout.footer);
  desktop.point_at(user.window, user.centre("wow"));
  EXPECT(user.comes_to_differ(user.layout.footer, footer));

  const auto brightest = [&] {
    uint32_t most = 0;
    for (const uint32_t colour : user.look(user.widget("delay").box).colours)
      most = std::max(most, colour >> 8U & 0xFFU);
    return most;
  };
  EXPECT(brightest() > 200);
  user.send(user.port("sync"), 6);
  EXPECT(brightest() < 140);
}

void values_are_read_as_people_type_them(Desktop& /*desktop*/) {
  const ports::Control hertz{.range = {20, 100, 20000}, .unit = ports::Unit::hz};
  for (const char* typed : {"2500", "2.5k", "2,5 kHz", "+2500 Hz"}) EXPECT(ui::typed_value(hertz, typed) == 2500);
  for (const char* typed : {"", "k", "nan", "2 ms", "1.2.3", "off", "1,000"}) EXPECT(!ui::typed_value(hertz, typed));
  EXPECT(ui::typed_value(ports::wet_level(0), "OFF") == -60);
  EXPECT(ui::value_text(ports::wet_level(0), -60) == "off");
  EXPECT(ui::quantity_text(999.7, ports::Unit::ms) == "1.00 s");
  EXPECT(ui::quantity_text(0.999, ports::Unit::none) == "0.999");
}

}  // namespace

std::vector<Case> control_cases() {
  return {CASE(every_widget_follows_the_host_and_writes_its_own_port),
          CASE(a_knob_is_dragged_finely_with_shift_and_reset_by_a_double_click),
          CASE(a_held_knob_ignores_the_host_and_is_let_go_on_closing),
          CASE(a_drag_ends_when_the_host_hides_the_window),
          CASE(switches_menus_and_buttons_are_clicked),
          CASE(the_keyboard_alone_sets_every_kind_of_control),
          CASE(help_follows_the_pointer_and_an_idle_control_is_dimmed),
          CASE(values_are_read_as_people_type_them)};
}

}  // namespace echoform::test
