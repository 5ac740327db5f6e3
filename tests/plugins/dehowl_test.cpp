#include <boost/test/unit_test.hpp>
#include <cmath>
#include <random>

#include "tests/support/echoes.hpp"
#include "tests/support/judges.hpp"
#include "tests/support/loudspeakers.hpp"
#include "tests/support/recordings.hpp"
#include "tests/support/stage.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(dehowl_plugin)

constexpr int rate = 16000;
constexpr size_t second = rate;

/// Quiet enough for 20 dB of gain, in a room that is not silent.
Signal performed(const Signal& sound) { return mixed(scaled(sound, 0.15), noise(sound.size(), 1, 5e-5F)); }

double level_db(View output, View source) { return db(energy(output) / energy(source)); }

BOOST_AUTO_TEST_CASE(it_holds_a_voice_where_the_bare_loop_howls) {
  const Signal voice = performed(real_voice(1, rate, 10));
  Rig bypassed("dehowl", rate, {{"enabled", 0}});
  BOOST_TEST(level_db(Stage(bypassed, stage_path(1, rate)).perform(voice, 10), voice) > 30);
  for (const char* name : {"dehowl", "dehowl-stereo"}) {
    Rig rig(name, rate);
    const Signal output = Stage(rig, stage_path(1, rate)).perform(voice, 10);
    BOOST_TEST(estoi(part(voice, 5 * second), part(output, 5 * second), rate) > 0.85, name);
    BOOST_TEST(std::abs(level_db(part(output, second), part(voice, second))) < 2, name);
    BOOST_TEST((rig.get("loop") == 1 && rig.get("margin") > 0),
               name << " " << rig.get("loop") << " " << rig.get("margin"));
  }
}

BOOST_AUTO_TEST_CASE(it_follows_the_fader_and_a_move_and_lets_go_when_the_loudspeaker_is_off) {
  const Signal voice = performed(real_voice(2, rate, 4));
  Rig rig("dehowl", rate);
  Stage stage(rig, stage_path(2, rate));
  for (const double gain_db : {0, 4, 8, 12}) BOOST_TEST(level_db(stage.perform(voice, gain_db), voice) < 4, gain_db);
  stage.path = stage_path(3, rate);
  stage.perform(voice, 6);
  BOOST_TEST(std::abs(level_db(stage.perform(voice, 6), voice)) < 2);
  for (int k = 0; k < 3; ++k) stage.perform(voice, -200);
  BOOST_TEST(sdr(part(voice, 0, 3 * second), stage.perform(voice, -200)) > 30);
  BOOST_TEST(rig.get("loop") == 0);
}

BOOST_AUTO_TEST_CASE(switched_on_into_a_howl_that_clips_it_is_quiet_within_a_second) {
  for (unsigned seed = 1; seed <= 6; ++seed) {
    const Signal voice = performed(real_voice(static_cast<int>(seed % 3), rate, 4));
    Rig rig("dehowl", rate);
    const Signal output = Stage(rig, stage_path(seed, rate)).perform(voice, 18);
    BOOST_TEST(level_db(part(output, second), part(voice, second)) < 6, seed);
  }
}

BOOST_AUTO_TEST_CASE(the_fader_can_be_pushed_by_the_margin_at_once_but_not_much_further) {
  const Signal voice = performed(real_voice(1, rate, 8));
  const View next_words = part(voice, 0, 2 * second);
  const auto excess_db = [&](unsigned seed, double beyond_db) {
    Rig rig("dehowl", rate);
    Stage stage(rig, stage_path(seed, rate));
    stage.perform(voice, 3);
    return level_db(stage.perform(next_words, 3 + rig.get("margin") + beyond_db), next_words);
  };
  for (unsigned seed = 1; seed <= 3; ++seed) {
    BOOST_TEST(excess_db(seed, 0) < 2, seed);
    BOOST_TEST(excess_db(seed, 12) > 4, seed);
  }
}

BOOST_AUTO_TEST_CASE(muting_the_microphone_raises_no_alarm) {
  Rig rig("dehowl", rate);
  Stage(rig, stage_path(1, rate)).perform(performed(real_voice(1, rate, 8)), 6);
  rig.run(Signal(second));
  BOOST_TEST((rig.get("loop") == 1 && rig.get("margin") > 0));
}

BOOST_AUTO_TEST_CASE(a_deep_bass_note_is_not_taken_for_feedback) {
  const Signal sound = performed(mixed(real_voice(1, rate, 10), sine(10 * second, 55, rate, 0.04F)));
  Rig rig("dehowl", rate);
  const Signal output = Stage(rig, stage_path(1, rate)).perform(sound, 4);
  const auto bass_of = [](const Signal& signal) { return low_passed(part(signal, 5 * second, 9 * second), 80, rate); };
  BOOST_TEST(rig.get("loop") == 1);
  BOOST_TEST(std::abs(level_db(bass_of(output), bass_of(sound))) < 5);
}

BOOST_AUTO_TEST_CASE(with_no_loudspeaker_speech_music_and_held_notes_pass) {
  for (const Signal& sound :
       {real_voice(0, rate, 6), real_music(0, rate, 6), real_music(2, rate, 6), held_note(rate, 6)}) {
    Rig rig("dehowl", rate);
    const Signal output = rig.run(sound);
    BOOST_TEST(sdr(part(sound, 0, 5 * second), part(output, static_cast<size_t>(rig.get("latency")))) > 30);
  }
}

BOOST_AUTO_TEST_CASE(it_reports_at_most_5_4_ms_of_latency_at_any_rate) {
  for (const int other_rate : {8000, 11025, 22050, 44100, 48000, 192000}) {
    Rig rig("dehowl", other_rate);
    const Signal output = rig.run(impulse(other_rate / 50));
    BOOST_TEST(rig.get("latency") <= 0.0054 * other_rate);
    BOOST_TEST(std::abs(output.at(static_cast<size_t>(rig.get("latency"))) - 1) < 0.02, other_rate);
  }
}

BOOST_AUTO_TEST_CASE(the_side_chain_takes_the_backing_track_out_too) {
  const Signal voice = performed(real_voice(1, rate, 10));
  Rig rig("dehowl", rate);
  Stage stage(rig, stage_path(1, rate));
  stage.backing = real_music(1, rate, 10);
  const Signal output = stage.perform(voice, 6);
  const Signal spill = mixed(voice, heard_through(stage.backing, stage.path));
  BOOST_TEST(estoi(part(voice, 5 * second), part(output, 5 * second), rate) >
             estoi(part(voice, 5 * second), part(spill, 5 * second), rate) + 0.1);
}

BOOST_AUTO_TEST_CASE(no_abuse_makes_it_louder_than_it_would_be_bypassed) {
  const char* asked = std::getenv("ECHOFORM_ORDEAL_MINUTES");
  const size_t frames = (asked != nullptr ? std::stoul(asked) : 1) * 60 * second;
  const Signals sounds{Signal(3 * second),       sine(3 * second, 700, rate, 0.3F),
                       Signal(3 * second, 0.5F), noise(3 * second, 2, 1),
                       real_voice(1, rate, 3),   real_music(0, rate, 3),
                       impulse(3 * second)};
  const Signals paths{stage_path(1, rate), stage_path(2, rate), stage_path(3, rate)};
  std::mt19937 random(1);
  Rig rig("dehowl", rate);
  Rig bypassed("dehowl", rate, {{"enabled", 0}});
  Stage ours(rig, paths[0]);
  Stage bare(bypassed, paths[0]);
  double last_energy = 0;
  for (size_t done = 0; done < frames; done += 3 * second) {
    const Signal source = mixed(sounds[random() % sounds.size()], noise(3 * second, random(), 1e-4F));
    const double gain_db = 10.0 * static_cast<double>(random() % 7) - 30;
    ours.path = bare.path = paths[random() % paths.size()];
    const double bare_energy = energy(bare.perform(source, gain_db));
    // The first moments still belong to the last ordeal.
    BOOST_TEST(energy(ours.perform(source, gain_db)) <= 1.6 * bare_energy + 0.1 * last_energy,
               "after " << done / second << " s, at " << gain_db << " dB");
    last_energy = bare_energy;
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
