#include <cstdlib>
#include <filesystem>
#include <iterator>

#include "plugins/ports/catalog.hpp"
#include "tests/ui/checks.hpp"
#include "tests/ui/user.hpp"

namespace echoform::test {
namespace {

void windows_side_by_side_share_nothing(Desktop& desktop) {
  User first(desktop, ports::comb);
  User second(desktop, ports::comb, 2, {.x = 800});
  User other(desktop, ports::hall, 2, {.x = 1600});
  const Pixels untouched = second.look(second.layout.picture);
  first.click(first.centre("feedback"), User::wheel_up, 5);
  EXPECT(first.writes.size() == 5 && first.look(first.layout.picture) != untouched);
  first.close();
  EXPECT(second.look(second.layout.picture) == untouched && second.writes.empty());
  other.click(other.centre("freeze"));
  EXPECT(other.last("freeze") == 1);
}

void two_hundred_openings_leave_nothing_behind(Desktop& desktop) {
  const auto open_files = [] { return std::distance(std::filesystem::directory_iterator("/proc/self/fd"), {}); };
  const auto before = open_files();
  for (size_t round = 0; round < 200; ++round) {
    OpenWindow window(desktop, *ports::catalog[round % ports::catalog.size()], 2, {.scale = 0.5});
    window.close();
    for (int wait = 0; wait < 1000 && desktop.children_of(window.parent) > 0; ++wait) desktop.sync();
    EXPECT(desktop.children_of(window.parent) == 0);
  }
  EXPECT(open_files() == before);
}

void the_host_may_destroy_the_parent_first(Desktop& desktop) {
  OpenWindow window(desktop, ports::comb, 1, {});
  desktop.destroy_window(std::exchange(window.parent, 0));
  // This fails on the server, which by default would end the process.
  window.extension<LV2UI_Resize>(LV2_UI__resize).ui_resize(window.handle, 800, 600);
  EXPECT(window.run_until([&] { return window.idle() != 0; }));
}

void an_idle_window_draws_nothing(Desktop& desktop) {
  for (const ports::Effect* effect : {&ports::dereverb, &ports::deecho, &ports::flanger}) {
    User user(desktop, *effect);
    const ui::Box whole{0, 0, user.size.width, user.size.height};
    user.look(whole);
    desktop.cover(user.window, 0xFF00FF);
    const Pixels covered = desktop.pixels_of(user.window, whole);
    // Hosts repeat values that have not changed.
    user.send(user.port("gain"), 0);
    EXPECT(user.look(whole) == covered);
    user.send(user.port("gain"), -6);
    EXPECT(user.comes_to_differ(whole, covered));
  }
}

void it_takes_the_scale_and_the_size_that_the_host_gives(Desktop& desktop) {
  User user(desktop, ports::comb, 2, {.scale = 2});
  const ui::Size natural = user.layout.size;
  const ui::Point toggle = user.centre("fractional");
  EXPECT(user.size == ui::Size{2 * natural.width, 2 * natural.height} && desktop.size_of(user.window) == user.size);
  user.click({2 * toggle.x, 2 * toggle.y});
  EXPECT(user.last("fractional") == 1);

  const auto& resize = user.extension<LV2UI_Resize>(LV2_UI__resize);
  for (const ui::Size size : {ui::Size{1, 1}, ui::Size{natural.width, natural.height + 200}}) {
    resize.ui_resize(user.handle, static_cast<int>(size.width), static_cast<int>(size.height));
    EXPECT(user.run_until([&] { return desktop.size_of(user.window) == size; }));
  }
  user.click({toggle.x, toggle.y + 200});
  EXPECT(user.last("fractional") == 0);
}

void it_works_in_a_host_with_no_features(Desktop& desktop) {
  User user(desktop, ports::convolver, 1, {.bare = true});
  EXPECT(user.extension<LV2UI_Show_Interface>(LV2_UI__showInterface).show(user.handle) == 0);
  user.run_until([] { return false; }, 0.1);
  const Pixels before = user.look(user.layout.picture);
  user.click(user.action());
  EXPECT(user.comes_to_differ(user.layout.picture, before));
  user.click(user.centre("reverse"));
  EXPECT(user.last("reverse") == 1);
}

void wild_values_from_the_host_do_no_harm(Desktop& desktop) {
  for (const ports::Effect* effect : ports::catalog) {
    User user(desktop, *effect);
    const auto ports_and_more = static_cast<uint32_t>(ports::layout(*effect, 2).size() + 2);
    for (const float value : {-INFINITY, 1e30F, NAN}) {
      for (uint32_t port = 0; port < ports_and_more; ++port) user.send(port, value);
      // A move of the pointer has it draw at once.
      desktop.point_at(user.window, {value > 0 ? 9.0 : 5.0, 5});
      EXPECT(user.settle() == 0);
    }
    const Pixels before = desktop.pixels_of(user.window, user.widget("gain").box);
    user.send(user.port("gain"), -6);
    EXPECT(user.comes_to_differ(user.widget("gain").box, before) && user.writes.empty());
  }
}

void it_exports_only_its_descriptor(Desktop& /*desktop*/) {
  EXPECT(std::system("test \"$(nm -Dj --defined-only '" ECHOFORM_BUILD "/ui/windows.so')\" = lv2ui_descriptor") == 0);
}

}  // namespace

std::vector<Case> hosting_cases() {
  return {CASE(windows_side_by_side_share_nothing),
          CASE(two_hundred_openings_leave_nothing_behind),
          CASE(the_host_may_destroy_the_parent_first),
          CASE(an_idle_window_draws_nothing),
          CASE(it_takes_the_scale_and_the_size_that_the_host_gives),
          CASE(it_works_in_a_host_with_no_features),
          CASE(wild_values_from_the_host_do_no_harm),
          CASE(it_exports_only_its_descriptor)};
}

}  // namespace echoform::test
