#include <boost/test/unit_test.hpp>
#include <cmath>

#include "tests/support/rig.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(echo)

Values bare(Values values) {
  values.insert({{"dry", -60}, {"wet", 0}, {"low_cut", 10}, {"high_cut", 20000}, {"feedback", 0}});
  return values;
}

/// From the count of upward zero crossings.
double pitch_of(View signal) {
  int crossings = 0;
  for (size_t i = 1; i < signal.size(); ++i) crossings += signal[i - 1] < 0 && signal[i] >= 0 ? 1 : 0;
  return crossings * 48000.0 / static_cast<double>(signal.size());
}

BOOST_AUTO_TEST_CASE(with_the_filters_off_it_is_a_plain_delay) {
  for (const size_t frames : {40, 2800, 64000}) {
    const Signal input = noise(3 * frames + 500);
    Signal expected = delayed(input, frames);
    for (size_t n = frames; n < input.size(); ++n) expected[n] -= 0.6F * expected[n - frames];
    BOOST_TEST(
        sdr(expected,
            Rig("echo", 8000, bare({{"delay", static_cast<float>(frames) / 8}, {"feedback", -0.6F}})).run(input)) >
        120);
  }
}

BOOST_AUTO_TEST_CASE(note_values_follow_the_tempo) {
  for (const auto& [label, ms] : {std::pair{"1/1", 2400},
                                  {"1/2t", 800},
                                  {"1/4", 600},
                                  {"1/4d", 900},
                                  {"1/8d", 450},
                                  {"1/8t", 200},
                                  {"1/16", 150},
                                  {"1/32", 75}}) {
    Rig rig("echo", 8000, bare({{"tempo", 100}}));
    for (const auto& choice : rig.info.ports[*rig.info.find_port("sync")].labels) {
      if (choice.text == label) rig.set({{"sync", choice.value}});
    }
    BOOST_TEST(rig.run(impulse(20000))[8 * ms] == 1, label);
  }
}

BOOST_AUTO_TEST_CASE(each_repeat_passes_the_filters_again) {
  for (const auto& [control, corner] : {std::pair{"low_cut", 300.0F}, {"high_cut", 1000.0F}}) {
    const Signal response =
        Rig("echo", 48000, bare({{"delay", 100}, {"feedback", 0.5F}, {control, corner}})).run(impulse(14400));
    BOOST_TEST(magnitude_at(part(response, 4800, 9600), corner, 48000) == std::sqrt(0.5),
               boost::test_tools::tolerance(0.01));
    BOOST_TEST(magnitude_at(part(response, 9600), corner, 48000) == 0.5 * 0.5, boost::test_tools::tolerance(0.02));
  }
}

BOOST_AUTO_TEST_CASE(ping_pong_alternates) {
  const Signals out =
      Rig("echo-stereo", 8000, bare({{"delay", 10}, {"feedback", 0.5F}, {"ping_pong", 1}})).run_all({impulse(300)});
  BOOST_TEST((Signal{out[0][80], out[1][80], out[0][160], out[1][160], out[0][240]} == Signal{1, 0, 0, 0.5F, 0.25F}));
}

BOOST_AUTO_TEST_CASE(repeats_duck_under_the_input_and_come_back) {
  const Signal input = joined(sine(96000, 220, 48000), Signal(48000));
  const Signal plain = Rig("echo", 48000, bare({{"delay", 1000}})).run(input);
  const Signal ducked = Rig("echo", 48000, bare({{"delay", 1000}, {"duck", 1}})).run(input);
  BOOST_TEST(db(energy(part(ducked, 48000, 96000)) / energy(part(plain, 48000, 96000))) < -20);
  BOOST_TEST(db(energy(part(ducked, 130000)) / energy(part(plain, 130000))) > -1);
}

BOOST_AUTO_TEST_CASE(a_freeze_neither_grows_nor_fades) {
  for (const float glide : {0.0F, 1.0F}) {
    Rig rig("echo-stereo", 44100, {{"delay", 33.33F}, {"glide", glide}, {"dry", -60}, {"ping_pong", glide}});
    rig.run(noise(20000));
    rig.set({{"freeze", 1}});
    constexpr size_t period = size_t{2} * 1470;
    const Signal output = rig.run(noise(104 * period, 2));
    BOOST_TEST(sdr(part(output, 3 * period, 4 * period), part(output, 103 * period)) > 100);
  }
}

BOOST_AUTO_TEST_CASE(a_new_time_bends_the_pitch_only_on_tape) {
  const Signal tone = sine(48000, 1000, 48000);
  for (const float glide : {0.0F, 1.0F}) {
    Rig rig("echo", 48000, bare({{"delay", 300}, {"glide", glide}}));
    rig.run(tone);
    rig.set({{"delay", 500}});
    const double pitch = pitch_of(part(rig.run(tone), 4800, 9600));
    BOOST_TEST((glide > 0 ? pitch < 600 : std::abs(pitch - 1000) < 15), pitch);
    rig.run(Signal(size_t{4} * 48000));
    BOOST_TEST(rig.run(impulse(30000))[24000] == 1);
  }
}

BOOST_AUTO_TEST_CASE(trails_ring_out_and_take_nothing_new) {
  Rig rig("echo", 8000, bare({{"delay", 500}, {"feedback", 0.5F}, {"trails", 1}}));
  rig.run(impulse(1000));
  rig.set({{"enabled", 0}});
  const Signal input = delayed(noise(9000), 1000);
  Signal expected = input;
  expected[3000] += 1;
  expected[7000] += 0.5F;
  BOOST_TEST(sdr(expected, rig.run(input)) > 120);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
