// One recording for each remover, and proof that the crude tricks which flatter a single figure do not pass.
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "tests/quality/trials.hpp"
#include "tests/support/judges.hpp"
#include "tests/support/process.hpp"
#include "tests/support/recordings.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(quality, InScratchFolder,
                         *boost::unit_test::label("slow") * boost::unit_test::label("other_programs"))

/// Mutes each 10 ms that is 10 dB under the mean.
Signal gated(Signal sound) {
  constexpr size_t step = trial_rate / 100;
  const double least = 0.1 * energy(sound) * step / static_cast<double>(sound.size());
  for (size_t start = 0; start + step <= sound.size(); start += step) {
    if (energy(part(sound, start, start + step)) < least) std::fill_n(&sound[start], step, 0.0F);
  }
  return sound;
}

BOOST_AUTO_TEST_CASE(every_remover_passes_where_a_gate_a_low_pass_and_a_bypass_fail) {
  for (const Trial& trial : trials()) {
    const Recording recording = trial.record(0);
    const Marks before = marks_of(recording, recording.heard[0]);
    const auto passes = [&](const Signal& result) {
      const Marks after = marks_of(recording, result);
      BOOST_TEST_INFO(trial.name << ": " << after.si_sdr_db - before.si_sdr_db << " dB, ESTOI "
                                 << after.estoi - before.estoi << ", treble " << after.treble_db);
      return after.si_sdr_db > before.si_sdr_db + trial.least_gain_db &&
             after.estoi > before.estoi + trial.least_estoi_gain && after.treble_db > -6;
    };
    BOOST_TEST(!passes(recording.heard[0]));
    BOOST_TEST(!passes(gated(recording.heard[0])));
    for (const std::string& words : {trial.live, trial.clean}) {
      if (words.empty()) continue;
      const Signal result = treated(recording, words);
      BOOST_TEST(passes(result), words);
      BOOST_TEST(!passes(low_passed(result, 5000, trial_rate)), words);
    }
  }
}

BOOST_AUTO_TEST_CASE(music_before_and_after_noisy_talk_keeps_its_level) {
  constexpr size_t second = trial_rate;
  const Signal voice = real_voice(0, trial_rate, 4);
  const Signal talk = mixed(voice, at_level(real_noise(0, trial_rate, 4), voice, -10));
  const Signal show = joined(joined(real_music(2, trial_rate, 4), talk), real_music(3, trial_rate, 4));
  for (const char* words : {"render dereverb noise=1", "clean --noise"}) {
    const Signal result = treated({{show}, show}, words);
    for (const size_t at : {1, 2, 3, 9, 10, 11})
      BOOST_TEST(db(energy(part(result, at * second, (at + 1) * second)) /
                    energy(part(show, at * second, (at + 1) * second))) > -3,
                 words << " at " << at << " s");
    BOOST_TEST(si_sdr(part(voice, second), part(result, 5 * second)) > 12, words);
  }
}

BOOST_AUTO_TEST_CASE(the_judges_give_what_their_definitions_do) {
  const Signal voice = real_voice(1, 16000, 4);
  const Signal hiss = noise(voice.size());
  BOOST_TEST(std::abs(si_sdr(voice, scaled(mixed(voice, at_level(hiss, voice, -7)), 3)) - 7) < 0.1);
  BOOST_TEST(std::abs(estoi(voice, scaled(voice, 0.1), 16000) - 1) < 1e-4);
  BOOST_TEST(std::abs(estoi(voice, hiss, 16000)) < 0.05);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
