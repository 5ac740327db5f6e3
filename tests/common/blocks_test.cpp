#include <boost/test/unit_test.hpp>
#include <random>

#include "common/blocks/delay/tap.hpp"
#include "tests/support/signals.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(blocks)

BOOST_AUTO_TEST_CASE(delay_line_gives_back_any_span) {
  constexpr int longest = 700;
  DelayLine line(longest);
  std::mt19937 random(1);
  const Signal input = noise(50000);
  for (int written = 0, frames = 0; written + DelayLine::default_span < 50000; written += frames) {
    frames = static_cast<int>(random() % (DelayLine::default_span + 1));
    line.write(&input[written], frames);
    const int delay = std::min(written + frames, static_cast<int>(random() % (longest + 1)));
    const float* span = line.past(delay);
    BOOST_REQUIRE(std::equal(span, span + std::min(delay, DelayLine::default_span), &input[written + frames - delay]));
  }
}

BOOST_AUTO_TEST_CASE(ramp_is_a_straight_line_to_its_target) {
  Ramp ramp(1000, 10);
  ramp.set(1, Change::jump);
  ramp.set(3, Change::glide);
  ramp.advance(4);
  BOOST_TEST(ramp.at(0) == 2.0F, boost::test_tools::tolerance(1e-6F));
  BOOST_TEST(ramp.at(5) == 3.0F);
  BOOST_TEST(ramp.at(100) == 3.0F);
}

BOOST_AUTO_TEST_CASE(lagrange_weights_reproduce_a_quintic) {
  const auto quintic = [](double x) { return 1 + x * (2 - x * (0.5 + x * (0.25 - x * (0.1 + 0.03 * x)))); };
  for (const float t : {0.0F, 0.3F, 0.5F, 0.99F}) {
    double value = 0;
    for (int k = 0; k < lagrange_points; ++k) value += lagrange_weights(t)[k] * quintic(k - 2);
    BOOST_TEST(value == quintic(t), boost::test_tools::tolerance(1e-6));
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
