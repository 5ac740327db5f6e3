#include <array>
#include <boost/test/unit_test.hpp>

#include "chain/stage.hpp"
#include "tests/support/rig.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(trigger)

BOOST_AUTO_TEST_CASE(each_setting_of_a_button_is_one_press) {
  const host::Format format{8000, 1};
  host::Stage stage(host::EffectSpec(built_library(), {.name = "echo"}, format), format, {});
  const auto port = [&](const char* symbol) { return stage.spec().info.find_port(symbol).value(); };
  const auto play_half_a_second = [&] {
    Signal block(100);
    for (int k = 0; k < 40; ++k) stage.process(std::array{block.data()}, 100, {}, 0);
  };
  for (int press = 0; press < 2; ++press) {
    stage.set_value(port("tap"), 1);
    // Neither a pedal's release nor another control takes the press away.
    stage.set_value(port("tap"), 0);
    play_half_a_second();
    stage.set_value(port("feedback"), 0.5F);
    play_half_a_second();
  }
  BOOST_TEST(stage.value(port("tapped_tempo")) == 60);

  for (int press = 0; press < 3; ++press) {
    stage.set_value(port("tap"), 1);
    play_half_a_second();
  }
  BOOST_TEST(stage.value(port("tapped_tempo")) == 120);
  BOOST_TEST(stage.snapshot().values[port("tap")] == 0);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
