// The echoes that people really have, through the plugin and through the file cleaner.
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "common/offline/deecho/echo_cleaner.hpp"
#include "tests/support/echoes.hpp"
#include "tests/support/files.hpp"
#include "tests/support/loudspeakers.hpp"
#include "tests/support/random_echoes.hpp"
#include "tests/support/recordings.hpp"
#include "tests/support/rig.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(deecho_kinds)
namespace tt = boost::test_tools;

constexpr int rate = 16000;
constexpr double length_s = 12;
constexpr const char* state_key = "urn:echoform:deecho#state";

struct Scene {
  /// How many dB nearer `output` is to what is wanted than the recording was.
  [[nodiscard]] double gain_db(View output, double from_s = 0, double to_s = 1e3) const {
    return loss_db(mixed(recorded, wanted, -1), mixed(joined({}, output), wanted, -1), at_rate, from_s, to_s);
  }
  Signal wanted, recorded;
  int at_rate = rate;
};

struct Cleaned {
  explicit Cleaned(const Signal& input, int at_rate = rate)
      : track({input}, at_rate), echoes(remove_echoes(track, [](double) {})) {}
  [[nodiscard]] const Signal& output() const { return track.samples[0]; }
  MemoryTrack track;
  std::vector<FoundEcho> echoes;
};

Scene with_copies(const std::vector<TestEcho>& echoes, int at_rate = rate, double seconds = length_s) {
  const Signal voice = speech(at_rate, seconds);
  return {voice, with_echoes(voice, at_rate, echoes), at_rate};
}

/// Each repeat is `feedback` times the last, through a one-pole low-pass that keeps `dark` of its state.
Scene with_delay(double delay_s, float wet, float feedback, float dark = 0, int at_rate = rate) {
  Scene scene{speech(at_rate, length_s), speech(at_rate, length_s), at_rate};
  Signal line = scene.wanted;
  const auto delay = static_cast<size_t>(delay_s * at_rate);
  float repeat = 0;
  for (size_t i = delay; i < line.size(); ++i) {
    repeat = dark * repeat + (1 - dark) * line[i - delay];
    line[i] += feedback * repeat;
    scene.recorded[i] += wet * repeat;
  }
  return scene;
}

/// With `in_turns`, only every other 3 s of the voice is played.
Scene through(const Loudspeaker& loudspeaker, bool in_turns = false, int at_rate = rate) {
  const Signal voice = speech(at_rate, length_s);
  Signal played = voice;
  for (size_t i = 0; i < played.size() && in_turns; ++i) played[i] *= i / at_rate / 3 % 2 == 0 ? 1 : 0;
  return {voice, mixed(voice, echo_of(played, at_rate, loudspeaker)), at_rate};
}

Scene along(const std::vector<EchoRoute>& routes, int at_rate = rate) {
  const auto [heard, wanted] = recorded({.routes = routes}, speech(at_rate, length_s), {}, at_rate);
  return {wanted, heard, at_rate};
}

constexpr Loudspeaker in_a_room{.delay_s = 0.25, .gain = 0.3};
/// A response this short is a plain copy with a trace of colour.
constexpr double no_room_s = 2e-4;

/// Returns the one echo that the cleaner names.
FoundEcho check(const Scene& scene, double clean_db, double live_db) {
  const Cleaned cleaned(scene.recorded, scene.at_rate);
  BOOST_TEST(scene.gain_db(cleaned.output()) > clean_db);
  BOOST_TEST(scene.gain_db(Rig("deecho", scene.at_rate).run(scene.recorded), 6) > live_db);
  BOOST_TEST(cleaned.echoes.size() == 1U);
  return cleaned.echoes.at(0);
}

BOOST_AUTO_TEST_CASE(feedback_is_removed) {
  BOOST_TEST(check(with_delay(0.04, 0.7F, 0.7F), 45, 35).feedback == 0.7, tt::tolerance(0.02));
  BOOST_TEST(check(with_delay(0.3, -0.4F, -0.4F), 45, 35).feedback == -0.4, tt::tolerance(0.02));
}

BOOST_AUTO_TEST_CASE(a_delay_effect_is_removed) {
  BOOST_TEST(check(with_delay(0.28, 0.3F, 0.5F, 0.3F), 30, 22).feedback == 0.5, tt::tolerance(0.1));
  const Signal voice = speech(rate, length_s);
  check({voice, Rig("echo", rate).run(voice)}, 20, 15);
  // That reader has an offset and a hum, which hide what the effect does to the bass.
  const Signal wide = real_voice(0, 48000, 11);
  check({wide, Rig("echo", 48000).run(wide), 48000}, 40, 25);
}

BOOST_AUTO_TEST_CASE(slowly_dying_feedback_is_no_held_note) {
  BOOST_TEST(check(with_delay(0.06, 0.85F, 0.85F), 45, 35).feedback == 0.85, tt::tolerance(0.02));
}

BOOST_AUTO_TEST_CASE(feedback_through_a_band_pass_is_removed) {
  const EchoRoute route{.delay_s = 0.15, .gain = 0.55, .feedback = 0.55, .low_cut_hz = 200, .high_cut_hz = 3400};
  check(along({route}, 48000), 25, 20);
}

BOOST_AUTO_TEST_CASE(two_loudspeakers_are_one_path_whichever_is_louder) {
  for (const auto& [near_gain, far_gain] : {std::pair{0.4, 0.25}, {0.25, 0.4}}) {
    const EchoRoute near{.delay_s = 0.2, .gain = near_gain, .low_cut_hz = 200, .rt60_s = 0.4};
    const EchoRoute far{.delay_s = 0.27, .gain = far_gain, .low_cut_hz = 150, .rt60_s = 0.4};
    BOOST_TEST(check(along({near, far}), 12, 6).delay_s == 0.2, tt::tolerance(0.03));
  }
}

BOOST_AUTO_TEST_CASE(a_gate_that_chatters_does_not_hide_an_echo) {
  const EchoRoute route{.delay_s = 0.45, .gain = 0.4, .low_cut_hz = 200, .rt60_s = 0.4, .shut_share = 0.4};
  BOOST_TEST(check(along({route}), 15, 5).intermittent);
}

BOOST_AUTO_TEST_CASE(a_delay_that_steps_by_a_buffer_is_followed) {
  const Scene scene = along({{.delay_s = 0.27, .gain = 0.35, .low_cut_hz = 200, .rt60_s = 0.3, .step_s = 0.0213}});
  BOOST_TEST(scene.gain_db(Cleaned(scene.recorded).output()) > 12);
}

BOOST_AUTO_TEST_CASE(under_a_second_at_a_telephones_rate_is_cleaned) {
  const Signal voice = speech(8000, 0.7, 1);
  const Scene scene{voice, with_echoes(voice, 8000, {{0.15, 0.55}}), 8000};
  BOOST_TEST(scene.gain_db(Cleaned(scene.recorded, 8000).output()) > 15);
}

BOOST_FIXTURE_TEST_CASE(no_random_echo_is_made_worse, InScratchFolder) {
  for (unsigned seed = 100; seed < 108; ++seed) {
    const EchoScene drawn = random_echo_scene(seed);
    const auto [heard, wanted] = recorded(drawn, speech(rate, 10, seed % 10), real_music(seed, rate, 10), rate);
    BOOST_TEST((Scene{wanted, heard}.gain_db(Cleaned(heard).output())) > -1, described(drawn));
  }
}

BOOST_AUTO_TEST_CASE(a_faint_echo_is_removed) {
  BOOST_TEST(check(with_copies({{0.4, 0.04}}), 25, 18).strength == 0.04, tt::tolerance(0.05));
}

BOOST_AUTO_TEST_CASE(a_doubling_is_removed) {
  for (const TestEcho echo : {TestEcho{0.003, 0.65}, {0.012, -0.9}}) {
    const FoundEcho found = check(with_copies({echo}), 20, 15);
    BOOST_TEST((found.kind == EchoKind::doubling));
    BOOST_TEST(found.delay_s == echo.delay_s, tt::tolerance(0.002));
  }
  const Scene late = with_copies({{0.005, 0.8, 0, 6}});
  BOOST_TEST(late.gain_db(Cleaned(late.recorded).output()) > 8);
}

BOOST_AUTO_TEST_CASE(a_drifting_echo_is_removed) {
  const Scene scene = through({.delay_s = 0.2, .rt60_s = no_room_s, .ppm = 90});
  BOOST_TEST(check(scene, 30, 20).drift_ppm == 90, tt::tolerance(0.01));
}

BOOST_AUTO_TEST_CASE(a_loudspeaker_and_its_room_are_removed_at_any_rate) {
  for (const int at_rate : {8000, 44100}) {
    const FoundEcho found = check(through(in_a_room, false, at_rate), 12, 8);
    BOOST_TEST((found.kind == EchoKind::smeared));
    BOOST_TEST(found.delay_s == 0.25, tt::tolerance(0.01));
  }
}

BOOST_AUTO_TEST_CASE(the_echo_of_one_talker_is_removed) {
  BOOST_TEST(check(through({.delay_s = 0.2, .rt60_s = no_room_s}, true), 15, 10).intermittent);
  BOOST_TEST(check(through({.delay_s = 0.25, .gain = 0.3, .ppm = -30}, true), 6, 3).intermittent);
}

BOOST_AUTO_TEST_CASE(a_path_that_jumps_is_followed) {
  const Scene before = through(in_a_room);
  Scene scene = through({.delay_s = 0.19, .gain = 0.3});
  std::copy_n(before.recorded.begin(), 5 * rate, scene.recorded.begin());
  BOOST_TEST(scene.gain_db(Cleaned(scene.recorded).output()) > 8);
  BOOST_TEST(scene.gain_db(Rig("deecho", rate).run(scene.recorded), 10) > 6);
}

BOOST_AUTO_TEST_CASE(music_behind_the_voice_is_spared) {
  Scene scene = through(in_a_room);
  const Signal music = joined({}, part(drum_loop(rate, length_s), 0, scene.wanted.size()));
  const double level = 0.1 * std::sqrt(energy(scene.wanted) / energy(music));
  scene = {mixed(scene.wanted, music, level), mixed(scene.recorded, music, level)};
  BOOST_TEST(scene.gain_db(Cleaned(scene.recorded).output()) > 5);
}

BOOST_AUTO_TEST_CASE(a_file_of_one_second_is_cleaned) {
  const Signal voice = speech(rate, 1, 0.2);
  const Scene scene{voice, with_echoes(voice, rate, {{0.12, 0.6}})};
  BOOST_TEST(scene.gain_db(Cleaned(scene.recorded).output()) > 20);
}

BOOST_AUTO_TEST_CASE(a_further_weak_echo_locks_within_three_and_a_half_seconds) {
  constexpr double gain = 0.15;
  const Scene scene = with_copies({{0.25, 0.5}, {0.41, gain, 0, 7.41}});
  const double left_if_unseen_db = 10 * std::log10(0.25 / (gain * gain));
  const Signal output = Rig("deecho", rate).run(scene.recorded);
  BOOST_TEST(scene.gain_db(output, 10.91) > left_if_unseen_db + 8);
}

BOOST_AUTO_TEST_CASE(the_threads_change_no_sample) {
  const Signals sides{with_copies({{0.3, 0.5}}, rate, 4).recorded,
                      joined({}, part(through(in_a_room).recorded, 0, 4 * rate))};
  MemoryTrack alone(sides, rate);
  MemoryTrack together(sides, rate);
  BOOST_TEST(remove_echoes(
                 alone, [](double) {}, 1)
                 .size() == 2U);
  BOOST_TEST(remove_echoes(
                 together, [](double) {}, 2)
                 .size() == 2U);
  BOOST_TEST((alone.samples == together.samples));
}

BOOST_AUTO_TEST_CASE(the_size_of_the_blocks_changes_no_sample) {
  const Signal input =
      with_echoes(joined({}, part(through(in_a_room, true).recorded, 0, 8 * rate)), rate, {{0.004, 0.7}});
  size_t turn = 0;
  const Signals cut = Rig("deecho", rate).run_all({input}, [&turn] { return 1 + ++turn * 37 % 301; });
  BOOST_TEST((cut[0] == Rig("deecho", rate).run(input)));
  BOOST_TEST((cut[0] != input));
}

BOOST_AUTO_TEST_CASE(hold_saves_every_model_for_any_rate_and_both_sides) {
  constexpr Loudspeaker drifting{.delay_s = 0.25, .gain = 0.3, .ppm = 40};
  for (const Scene& scene : {with_delay(0.1, 0.5F, 0.5F), with_copies({{0.006, 0.8}}), through(drifting),
                             along({{.gain = 0.6, .low_cut_hz = 200, .filter_order = 2}})}) {
    Rig rig("deecho", rate);
    rig.run(scene.recorded);
    Rig held("deecho-stereo", rate, {{"mode", 1}});
    held.instance.restore_text(state_key, rig.instance.saved_text(state_key));
    const Signals output = held.run_all({scene.recorded});
    BOOST_TEST(scene.gain_db(output[0], 0, 2) > 10);
    BOOST_TEST(scene.gain_db(output[0], 2) > 10);
    BOOST_TEST(scene.gain_db(output[1]) > 10);

    // Every other sample of the same scene at twice the rate.
    Rig faster("deecho", 2 * rate, {{"mode", 1}});
    faster.instance.restore_text(state_key, rig.instance.saved_text(state_key));
    Signal spread(size_t{4} * rate);
    for (size_t i = 0; i < spread.size(); ++i) spread[i] = (scene.recorded[i / 2] + scene.recorded[(i + 1) / 2]) / 2;
    Signal back = faster.run(spread);
    for (size_t i = 0; i < back.size() / 2; ++i) back[i] = back[2 * i];
    back.resize(scene.wanted.size());
    BOOST_TEST(scene.gain_db(back, 0, 2) > 8);
  }
}

BOOST_AUTO_TEST_CASE(the_longest_filter_is_the_same_in_any_blocks_all_round_the_line) {
  const Signal input = noise(size_t{15} * rate);
  for (const int start : {1580, 1644, 1708, 1772}) {
    std::string state = "3 16000 1 filter 0 " + std::to_string(start + 20) + " 0.4 " + std::to_string(start) + " 384";
    for (int tap = 0; tap < 384; ++tap) state += " 0.001";
    const auto in_blocks = [&](size_t frames) {
      Rig held("deecho", rate, {{"mode", 1}});
      held.instance.restore_text(state_key, state);
      return held.run_all({input}, [=] { return frames; })[0];
    };
    const Signal output = in_blocks(256);
    BOOST_TEST((output == in_blocks(64) && output != input));
  }
}

BOOST_AUTO_TEST_CASE(a_held_drifting_echo_is_found_again_from_another_place) {
  const Scene scene = through({.delay_s = 0.2, .rt60_s = no_room_s, .ppm = 120});
  Rig rig("deecho", rate);
  rig.run(scene.recorded);
  rig.set({{"mode", 1}});
  rig.reactivate();
  const Scene later{joined({}, part(scene.wanted, 4 * rate)), joined({}, part(scene.recorded, 4 * rate))};
  BOOST_TEST(later.gain_db(rig.run(later.recorded), 5) > 15);
}

BOOST_AUTO_TEST_CASE(the_outputs_for_a_window_list_the_echoes) {
  Rig rig("deecho", rate);
  rig.run(speech(rate, 1));
  BOOST_TEST(rig.get("status") == 0);
  rig.reactivate();
  rig.run(with_copies({{0.1, -0.25}, {0.33, 0.5}}, rate, 8).recorded);
  BOOST_TEST(rig.get("status") == 1);
  BOOST_TEST(rig.get("echo_delay_1") == 330, tt::tolerance(1e-3F));
  BOOST_TEST(rig.get("echo_level_1") == 0.5F, tt::tolerance(0.02F));
  BOOST_TEST(rig.get("echo_delay_2") == 100, tt::tolerance(1e-3F));
  BOOST_TEST(rig.get("echo_level_2") == -0.25F, tt::tolerance(0.02F));
  BOOST_TEST(rig.get("echo_delay_3") == 0);
  rig.set({{"mode", 1}});
  rig.run(speech(rate, 0.1));
  BOOST_TEST(rig.get("status") == 2);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
