#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <cstdlib>
#include <random>

#include "tests/support/loudspeakers.hpp"
#include "tests/support/recordings.hpp"
#include "tests/support/rig.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(cancel_plugin)

constexpr int rate = 16000;
constexpr size_t second = rate;

Signal far_voice(double seconds = 8) { return speech(rate, seconds); }
Signal near_voice(double seconds = 8) { return scaled(speech(rate, seconds, 12), 0.5); }

/// The first channel, with the latency taken out. An empty `right` is the same as `left`.
Signal cancelled(Rig& rig, const Signal& microphone, const Signal& left, const Signal& right = {}) {
  const Signal output = rig.run_all({microphone, microphone, left, right.empty() ? left : right})[0];
  const auto latency = static_cast<size_t>(rig.get("latency"));
  return joined(joined({}, part(output, latency)), Signal(latency));
}

Signal cancelled(const Signal& microphone, const Signal& reference, const Values& values = {}) {
  Rig rig("cancel", rate, values);
  return cancelled(rig, microphone, reference);
}

/// Of the linear stage, once it has settled.
double subtracted_db(const Signal& microphone, const Signal& reference) {
  return loss_db(microphone, cancelled(microphone, reference, {{"suppression", 0}}), rate, 5, 7.9);
}

double voice_sdr(View voice, View output, double from_s, double to_s) {
  return sdr(seconds_of(voice, rate, from_s, to_s), seconds_of(output, rate, from_s, to_s));
}

BOOST_AUTO_TEST_CASE(finds_any_delay_up_to_a_second) {
  const Signal far = far_voice(5);
  for (const double delay_ms : {0.0, 3.0, 20.0, 163.0, 500.0, 1000.0}) {
    BOOST_TEST_INFO_SCOPE(delay_ms << " ms");
    const Signal microphone = echo_of(far, rate, {.delay_s = delay_ms / 1000});
    Rig rig("cancel", rate);
    const Signal output = cancelled(rig, microphone, far);
    BOOST_TEST(std::abs(rig.get("found_delay") - std::min(delay_ms, 520.0)) < 0.1);
    BOOST_TEST(std::abs(rig.get("long_delay") - delay_ms) < 0.1);
    BOOST_TEST(loss_db(microphone, output, rate, 3, 4.9) > 38);
    BOOST_TEST(rig.get("reduction") > 30);
    BOOST_TEST(rig.get("removed_3") > 30);
    BOOST_TEST(rig.get("reference_silent") == 0);
  }
}

BOOST_AUTO_TEST_CASE(works_within_16_ms_at_any_rate) {
  for (const int other_rate : {8000, 11025, 44100, 96000, 192000}) {
    BOOST_TEST_INFO_SCOPE(other_rate << " Hz");
    const Signal far = speech(other_rate, 2.5);
    const Signal microphone = echo_of(far, other_rate);
    Rig rig("cancel", other_rate);
    BOOST_TEST(loss_db(microphone, cancelled(rig, microphone, far), other_rate, 1.5, 2.4) > 30);
    BOOST_TEST(rig.get("latency") <= 0.016 * other_rate);
  }
}

BOOST_AUTO_TEST_CASE(subtracts_the_whole_band_and_a_late_reflection) {
  const Signal far = noise(size_t{5} * 48000);
  const Signal microphone = mixed(scaled(delayed(far, 2400), 0.5), delayed(far, 2400 + 18999), 0.1);
  Rig rig("cancel", 48000, {{"suppression", 0}});
  // The reflection, 396 ms after the direct sound, would alone leave 14 dB.
  BOOST_TEST(loss_db(microphone, cancelled(rig, microphone, far), 48000, 4, 4.9) > 22);
}

BOOST_AUTO_TEST_CASE(without_an_echo_the_microphone_is_untouched) {
  const Signal near = near_voice();
  Rig rig("cancel", rate);
  BOOST_TEST(voice_sdr(near, cancelled(rig, near, Signal(near.size())), 0, 7.9) > 200);
  BOOST_TEST(rig.get("reference_silent") == 1);
  BOOST_TEST(voice_sdr(near, cancelled(rig, near, far_voice()), 0, 7.9) > 200);
  BOOST_TEST(rig.get("found_delay") == 0);
  BOOST_TEST(rig.get("reduction") == 0);
}

BOOST_AUTO_TEST_CASE(the_microphone_is_untouched_again_once_the_echo_is_gone) {
  const Signal far = far_voice(12);
  const Signal near = starting_at(near_voice(12), rate, 4);
  const Signal stopped = mixed(far, starting_at(far, rate, 3), -1);
  const Signal microphone = mixed(echo_of(stopped, rate), near);
  BOOST_TEST(voice_sdr(near, cancelled(microphone, stopped), 5.5, 11.9) > 200);
  // Headphones are plugged in, and the reference goes on.
  const Signal output = cancelled(microphone, far);
  BOOST_TEST(voice_sdr(near, output, 9, 11.9) > 25);
  BOOST_TEST(peak(seconds_of(output, rate, 3.4, 3.9)) < 0.001);
}

BOOST_AUTO_TEST_CASE(learns_while_both_talk_and_keeps_the_near_voice) {
  const Signal far = far_voice(10);
  const Signal near = near_voice(10);
  const Signal microphone = mixed(echo_of(far, rate), near);
  BOOST_TEST(voice_sdr(near, microphone, 6, 9.9) < 3);
  const double subtracted = voice_sdr(near, cancelled(microphone, far, {{"suppression", 0}}), 6, 9.9);
  BOOST_TEST(subtracted > 18);
  // The network turns a little of the voice down with the echo that is left.
  BOOST_TEST(voice_sdr(near, cancelled(microphone, far), 6, 9.9) > subtracted - 3);
}

BOOST_AUTO_TEST_CASE(follows_drifting_clocks) {
  const Signal far = far_voice();
  for (const double ppm : {-150.0, 300.0}) {
    const Signal microphone = echo_of(far, rate, {.ppm = ppm});
    Rig rig("cancel", rate, {{"suppression", 0}});
    BOOST_TEST(loss_db(microphone, cancelled(rig, microphone, far), rate, 5, 7.9) > 28, ppm << " ppm");
    BOOST_TEST(std::abs(rig.get("found_delay") - (60 + 8000 * ppm * 1e-6)) < 0.2);
  }
}

BOOST_AUTO_TEST_CASE(recovers_from_a_jump_a_move_and_the_volume_knob) {
  const Signal far = far_voice();
  const Signal before = echo_of(far, rate);
  for (const Loudspeaker& changed :
       {Loudspeaker{.delay_s = 0.04}, {.delay_s = 0.0601}, {.delay_s = 0.2, .seed = 2}, {.seed = 3}, {.gain = 1.5}}) {
    const Signal microphone = mixed(before, starting_at(mixed(echo_of(far, rate, changed), before, -1), rate, 4));
    BOOST_TEST(loss_db(microphone, cancelled(microphone, far), rate, 4.6, 7.9) > 25,
               changed.delay_s << " s, gain " << changed.gain << ", room " << changed.seed);
  }
}

BOOST_AUTO_TEST_CASE(every_second_holds_after_a_step_of_gain_and_in_a_long_room) {
  const Signal far = far_voice(10);
  const Signal echo = echo_of(far, rate, {.gain = 0.2});
  const Signal stepped = starting_at(echo, rate, 5);
  const Signal distant = heard_through(far, scaled(delayed(box_room(1, rate, 1, 2.5), 800), 0.1));
  for (const Signal& microphone : {mixed(echo, stepped, 2), mixed(echo, stepped, -0.7), distant}) {
    const Signal output = cancelled(microphone, far);
    for (int at_s = 2; at_s < 9; ++at_s)
      BOOST_TEST(loss_db(microphone, output, rate, at_s, at_s + 1) > 25, at_s << " s");
  }
}

BOOST_AUTO_TEST_CASE(follows_a_change_under_a_held_tone) {
  const Signal far = joined(far_voice(5), sine(4 * second, 6500, rate));
  const Signal echo = echo_of(far, rate);
  const Signal microphone = mixed(echo, starting_at(echo, rate, 7), -2);
  BOOST_TEST(loss_db(microphone, cancelled(microphone, far, {{"suppression", 0}}), rate, 8, 8.9) > 15);
}

BOOST_AUTO_TEST_CASE(models_an_overdriven_loudspeaker) {
  const Signal far = far_voice();
  BOOST_TEST(subtracted_db(echo_of(far, rate, {.drive = 2.5}), far) > 28);
}

BOOST_AUTO_TEST_CASE(the_level_of_the_reference_does_not_matter) {
  const Signal far = far_voice();
  const Signal microphone = echo_of(far, rate, {.gain = 0.1});
  for (const double level : {0.02, 4.0}) BOOST_TEST(subtracted_db(microphone, scaled(far, level)) > 28, level);
}

BOOST_AUTO_TEST_CASE(takes_any_pair_of_reference_channels) {
  const Signal left = far_voice();
  const Signal silence(left.size());
  const std::vector<Signals> pairs{{left, silence},
                                   {silence, left},
                                   {left, scaled(left, -1)},
                                   {left, near_voice()},
                                   {left, starting_at(near_voice(), rate, 2)}};
  for (size_t k = 0; k < pairs.size(); ++k) {
    const Signals& pair = pairs[k];
    const Signal microphone = mixed(echo_of(pair[0], rate), echo_of(pair[1], rate, {.delay_s = 0.061, .seed = 2}));
    Rig rig("cancel", rate, {{"suppression", 0}});
    BOOST_TEST(loss_db(microphone, cancelled(rig, microphone, pair[0], pair[1]), rate, 6, 7.9) > 22, "pair " << k);
  }
}

BOOST_AUTO_TEST_CASE(two_microphones_have_a_path_each) {
  const Signal far = far_voice(5);
  const Signal left = echo_of(far, rate);
  const Signal right = echo_of(far, rate, {.delay_s = 0.0605, .gain = 0.3, .seed = 2});
  const Signals output = Rig("cancel-stereo", rate, {{"suppression", 0}}).run_all({left, right, far, far});
  BOOST_TEST(loss_db(left, output[0], rate, 3.5, 5) > 25);
  BOOST_TEST(loss_db(right, output[1], rate, 3.5, 5) > 25);
  BOOST_TEST(peak(Rig("cancel-stereo", rate).run_all({left, Signal(left.size()), far, far})[1]) == 0);
}

BOOST_AUTO_TEST_CASE(suppression_leaves_no_holes_in_steady_noise) {
  const Signal far = starting_at(far_voice(24), rate, 1);
  const Signal hiss = noise(far.size(), 3, 0.002F);
  const Signal microphone = mixed(echo_of(far, rate, {.rt60_s = 0.8, .drive = 2}), hiss);
  for (const float suppression : {0.5F, 1.0F}) {
    const Signal output = cancelled(microphone, far, {{"suppression", suppression}});
    double deepest = 0;
    for (int tenth = 0; tenth < 238; ++tenth)
      deepest = std::max(deepest, loss_db(hiss, output, rate, 0.1 * tenth, 0.1 * tenth + 0.1));
    BOOST_TEST(deepest < 3);
    BOOST_TEST(std::abs(loss_db(hiss, output, rate, 6, 23.9)) < 3);
  }
}

BOOST_AUTO_TEST_CASE(suppression_does_not_raise_a_hum) {
  const Signal far = starting_at(far_voice(), rate, 1);
  const Signal hum = sine(far.size(), 300, rate, 0.001F);
  const Signal microphone = mixed(echo_of(far, rate, {.drive = 2}), hum);
  BOOST_TEST(std::abs(loss_db(hum, cancelled(microphone, far, {{"suppression", 1}}), rate, 2, 7.9)) < 2.5);
}

BOOST_AUTO_TEST_CASE(a_long_pause_or_a_muted_microphone_loses_nothing) {
  const Signal talk = far_voice(5);
  // The far side's line hisses faintly while the near side talks.
  const Signal far = joined(joined(talk, noise(20 * second, 4, 3e-4F)), talk);
  const Signal echo = echo_of(far, rate);
  const Signal talking = mixed(echo, joined(joined(Signal(6 * second), speech(rate, 18, 6)), Signal(6 * second)));
  Signal muted = echo;
  std::fill(muted.begin() + 3 * second, muted.begin() + 25 * second, 0.0F);
  for (const Signal& microphone : {talking, muted})
    BOOST_TEST(loss_db(microphone, cancelled(microphone, far, {{"suppression", 0}}), rate, 25, 26) > 20);
}

/// A few seconds of something that no adaptive filter likes, for the reference and the microphone.
Signals ordeal(std::mt19937& random) {
  const auto seconds = static_cast<double>(2 + random() % 8);
  const auto length = static_cast<size_t>(seconds * rate);
  const Signals sounds{Signal(length), sine(length, 50 + static_cast<double>(random() % 7000), rate, 1),
                       Signal(length, 0.5F), noise(length, random(), 1),
                       speech(rate, seconds, static_cast<double>(random() % 14))};
  const Signal reference =
      scaled(sounds[random() % sounds.size()], std::pow(10.0, 1.0 - static_cast<double>(random() % 4)));
  Signal microphone =
      mixed(scaled(delayed(reference, 900), 0.7), sounds[random() % sounds.size()], random() % 2 == 0 ? 0 : 0.1);
  for (float& sample : microphone) sample = std::clamp(sample, -1.0F, 1.0F);
  for (unsigned dropouts = random() % 4; dropouts > 0; --dropouts)
    std::fill_n(&microphone[random() % (length - 999)], 999, 0.0F);
  return {microphone, microphone, reference, random() % 4 == 0 ? sounds[random() % sounds.size()] : reference};
}

BOOST_AUTO_TEST_CASE(tones_clipping_and_dropouts_never_make_it_diverge) {
  const char* asked = std::getenv("ECHOFORM_ORDEAL_MINUTES");
  const size_t frames = (asked != nullptr ? std::stoul(asked) : 3) * 60 * second;
  std::mt19937 random(1);
  Rig rig("cancel", rate);
  double last_energy = 0;
  for (size_t done = 0; done < frames;) {
    const Signals input = ordeal(random);
    const Signal output = rig.run_all(input)[0];
    BOOST_TEST_INFO("after " << done / second << " s, for " << output.size() / second << " s, the microphone ends in "
                             << input[0].back() << " and the reference in " << input[2].back());
    // The first samples still belong to the last ordeal.
    BOOST_TEST_REQUIRE(energy(output) <= 2 * energy(input[0]) + 0.1 * last_energy + 1e-9);
    last_energy = energy(input[0]);
    done += output.size();
  }
  // This echo is 4 ms later than the last. The filter copes with that, and must not start again when the near side
  // talks.
  const Signal far = far_voice(10);
  const Signal near = starting_at(near_voice(10), rate, 7);
  const Signal microphone = mixed(echo_of(far, rate), near);
  const Signal output = cancelled(rig, microphone, far);
  BOOST_TEST(loss_db(microphone, output, rate, 4, 6.9) > 30);
  BOOST_TEST(voice_sdr(near, output, 7, 9.9) > 15);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
