#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "tests/support/reverbs.hpp"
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

/// Where each side's first repeat comes, in ms, at 8 kHz.
std::array<long, 2> repeat_times(Rig& rig) {
  rig.run(Signal(16000));
  const Signals out = rig.run_all({impulse(16000)});
  const auto time = [](const Signal& side) { return (std::max_element(side.begin(), side.end()) - side.begin()) / 8; };
  return {time(out[0]), time(out[1])};
}

BOOST_AUTO_TEST_CASE(the_right_side_follows_the_left_until_it_has_its_own_time) {
  const auto times = [](const Values& values) {
    Rig rig("echo-stereo", 8000, bare(values));
    return repeat_times(rig);
  };
  BOOST_TEST((times({{"sync", 6}}) == std::array{500L, 500L}));
  BOOST_TEST((times({{"sync", 6}, {"delay_right", 130}}) == std::array{500L, 130L}));
  BOOST_TEST((times({{"delay_right", 130}, {"sync_right", 8}}) == std::array{350L, 375L}));
}

BOOST_AUTO_TEST_CASE(the_tempo_is_the_hosts_or_the_users) {
  Rig rig("echo-stereo", 8000, bare({{"sync", 6}, {"tempo", 100}, {"own_tempo", 150}}));
  BOOST_TEST(repeat_times(rig)[0] == 600);
  rig.set({{"tempo_source", 1}});
  BOOST_TEST(repeat_times(rig)[0] == 400);
}

void tap(Rig& rig, std::initializer_list<size_t> gaps_ms) {
  for (const size_t gap : gaps_ms) {
    rig.run(Signal(8 * gap - 64));
    rig.set({{"tap", 1}});
    rig.run(Signal(64));
    rig.set({{"tap", 0}});
  }
}

BOOST_AUTO_TEST_CASE(taps_set_the_time_until_a_control_does) {
  Rig rig("echo-stereo", 8000, bare({{"delay", 200}, {"delay_right", 300}}));
  tap(rig, {500});
  BOOST_TEST((repeat_times(rig) == std::array{200L, 300L}));
  tap(rig, {500, 780, 20, 800});  // Uneven beats of 780 and 820 ms, with a bounce.
  BOOST_TEST((repeat_times(rig) == std::array{800L, 1200L}));
  BOOST_TEST(rig.get("tapped_tempo") == 75);
  tap(rig, {500, 800, 400, 400});
  rig.set({{"sync", 9}});
  BOOST_TEST((repeat_times(rig) == std::array{200L, 300L}));
  rig.set({{"sync", 0}, {"delay", 250}});
  BOOST_TEST(repeat_times(rig)[0] == 250);
  BOOST_TEST(rig.get("tapped_tempo") == 0);
}

BOOST_AUTO_TEST_CASE(a_tapped_tempo_is_saved) {
  const std::string property = "urn:echoform:echo#state";
  Rig tapped("echo-stereo", 8000, bare({}));
  BOOST_TEST(tapped.instance.saved_text(property) == "");
  tap(tapped, {500, 640});
  BOOST_TEST(tapped.instance.saved_text(property) == "tapped 1 93.75 120 350");
  Rig opened("echo-stereo", 8000, bare({}));
  opened.instance.restore_text(property, "tapped 1 93.75 120 350");
  for (const char* damaged : {"tapped 2 90 120 350", "tapped 1 90", "tapped 1 nan 120 350", "tapped 1 90 120 350 x"})
    BOOST_CHECK_THROW(opened.instance.restore_text(property, damaged), std::runtime_error);
  BOOST_TEST(repeat_times(opened)[0] == 640);
  opened.instance.restore_text(property, "");
  BOOST_TEST(repeat_times(opened)[0] == 350);
}

/// How far the pitch of a 1 kHz tone strays from one span of periods to the next, as a root mean square.
double pitch_spread(View tone, size_t periods) {
  std::vector<double> crossings;
  for (size_t i = 1; i < tone.size(); ++i) {
    if (tone[i - 1] < 0 && tone[i] >= 0)
      crossings.push_back(static_cast<double>(i) - tone[i] / (tone[i] - tone[i - 1]));
  }
  Signal errors;
  for (size_t k = periods; k < crossings.size(); k += periods)
    errors.push_back(
        static_cast<float>((crossings[k] - crossings[k - periods]) / 16 / static_cast<double>(periods) - 1));
  return std::sqrt(energy(errors) / static_cast<double>(errors.size()));
}

BOOST_AUTO_TEST_CASE(wow_is_slow_and_flutter_is_quick) {
  const Signal tone = sine(160000, 1000, 16000);
  const Signal wow = Rig("echo", 16000, bare({{"wow", 1}})).run(tone);
  const Signal flutter = Rig("echo", 16000, bare({{"flutter", 1}})).run(tone);
  for (const Signal& output : {wow, flutter}) {
    const double spread = pitch_spread(part(output, 8000), 5);
    BOOST_TEST((spread > 0.0015 && spread < 0.006), spread);
  }
  BOOST_TEST(pitch_spread(part(wow, 8000), 300) > 0.0015);
  BOOST_TEST(pitch_spread(part(flutter, 8000), 300) < 0.001);
}

BOOST_AUTO_TEST_CASE(saturation_follows_its_curve_and_keeps_the_time) {
  const Signal tone = sine(9600, 200, 48000, 1);
  Signal expected = delayed(tone, 480);
  for (float& sample : expected) sample /= std::sqrt(1 + 4 * sample * sample);
  const Signal output = Rig("echo", 48000, bare({{"delay", 10}, {"saturation", 0.5F}})).run(tone);
  BOOST_TEST(sdr(part(expected, 960), part(output, 960)) > 60);
}

BOOST_AUTO_TEST_CASE(saturation_tames_full_feedback) {
  const Signal tone = sine(48000, 400, 16000, 0.5F);
  const Values resonant = bare({{"delay", 10}, {"feedback", 0.99F}});
  BOOST_TEST(peak(Rig("echo", 16000, resonant).run(tone)) > 40);
  Rig rig("echo", 16000, resonant);
  rig.set({{"saturation", 0.5F}});
  BOOST_TEST(peak(part(rig.run(tone), 1600)) < 0.51);
}

BOOST_AUTO_TEST_CASE(saturation_does_not_alias) {
  for (const int hz : {2900, 5300, 9700, 14300}) {
    const Signal output = Rig("echo", 48000, bare({{"delay", 5}, {"saturation", 1}})).run(sine(4800, hz, 48000, 1));
    const View period = part(output, 4320);
    for (int alias = 100; alias < 20000; alias += 100) {
      const double level = magnitude_at(period, alias, 48000) / magnitude_at(period, hz, 48000);
      if (alias % hz != 0) BOOST_TEST(2 * db(level) < -70, hz << " Hz gives " << 2 * db(level) << " dB at " << alias);
    }
  }
}

BOOST_AUTO_TEST_CASE(diffusion_blurs_a_repeat_around_its_time_and_keeps_its_spectrum) {
  const Signals out = Rig("echo-stereo", 16000, bare({{"delay", 300}, {"diffusion", 1}})).run_all({impulse(16000)});
  double centre = 0;
  for (size_t i = 0; i < out[0].size(); ++i) centre += static_cast<double>(i) * out[0][i] * out[0][i];
  BOOST_TEST(centre == 4800, boost::test_tools::tolerance(0.001));
  BOOST_TEST(peak(out[0]) < 0.35);
  BOOST_TEST(std::abs(correlation(out[0], out[1])) < 0.3);
  for (const double hz : {110, 1234, 7000})
    BOOST_TEST(magnitude_at(out[0], hz, 16000) == 1, boost::test_tools::tolerance(0.001));
}

BOOST_AUTO_TEST_CASE(a_freeze_keeps_its_level_on_a_worn_tape) {
  Rig rig("echo", 16000, bare({{"delay", 50}, {"wow", 1}, {"flutter", 1}, {"saturation", 1}, {"diffusion", 1}}));
  rig.run(noise(8000));
  rig.set({{"freeze", 1}});
  const Signal output = rig.run(Signal(160000));
  BOOST_TEST(std::abs(db(energy(part(output, 16000, 32000)) / energy(part(output, 144000)))) < 0.1);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
