#include <boost/test/unit_test.hpp>
#include <random>

#include "common/effects/convolver.hpp"
#include "tests/support/signals.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(convolution)

Signals through_engine(const Signals& responses, Signals input) {
  LoadedResponse loaded({.channels = responses}, 48000, static_cast<int>(input.size()));
  Signals output = input;
  std::mt19937 random(1);
  for (size_t done = 0; done < input[0].size();) {
    const size_t frames = std::min<size_t>(input[0].size() - done, random() % 200);
    loaded.convolution.process({{&input.front()[done], &input.back()[done]},
                                {&output.front()[done], &output.back()[done]},
                                static_cast<int>(frames)});
    done += frames;
  }
  return output;
}

BOOST_AUTO_TEST_CASE(the_reference_is_direct_convolution) {
  BOOST_TEST(sdr(Signal{4, 13, 22, 15}, convolved(Signal{1, 2, 3}, Signal{4, 5})) > 140);
}

BOOST_AUTO_TEST_CASE(the_error_is_under_minus_110_db_at_every_length) {
  for (const size_t length :
       {1, 63, 64, 65, 128, 129, 1600, 1601, 2048, 3648, 3649, 25600, 25601, 32768, 59392, 59393, 144000, 960000}) {
    const Signal response = noise(length, 2);
    Signal input = noise(40000);
    const Signal expected = convolved(input, response);
    input.resize(expected.size());
    BOOST_TEST(sdr(expected, through_engine({response}, {input})[0]) > 110, length);
  }
}

BOOST_AUTO_TEST_CASE(true_stereo_routes_four_responses) {
  const Signals responses{noise(70000, 1), noise(70000, 2), noise(70000, 3), noise(70000, 4)};
  const Signals input{noise(150000, 5), noise(150000, 6)};
  const Signals output = through_engine(responses, input);
  for (const int side : {0, 1}) {
    BOOST_TEST(
        sdr(part(mixed(convolved(input[0], responses[side]), convolved(input[1], responses[2 + side])), 0, 150000),
            output[side]) > 110);
  }
}

BOOST_AUTO_TEST_CASE(every_instruction_set_agrees) {
  const Signal widest = through_engine({noise(70000)}, {noise(90000, 2)})[0];
  for (simd::lanes /= 2; simd::lanes >= 4; simd::lanes /= 2)
    BOOST_TEST(sdr(widest, through_engine({noise(70000)}, {noise(90000, 2)})[0]) > 120);
  simd::lanes = simd::widest_lanes();
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
