#include <boost/test/unit_test.hpp>

#include "tests/support/loudspeakers.hpp"
#include "tests/support/process.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(clean_reference, InScratchFolder)

BOOST_AUTO_TEST_CASE(takes_a_reference_at_another_rate_and_says_where_it_was) {
  const Signal recording = echo_of(speech(16000, 6), 16000, {.delay_s = 1.25});
  write_audio("host.wav", {{recording}, 16000});
  write_audio("guest.wav", {{speech(44100, 6), speech(44100, 6)}, 44100});
  const std::string said = succeed("echoform clean host.wav out.wav --only echo --reference guest.wav");
  BOOST_TEST(contains(said, "1.250 s later"), said);
  BOOST_TEST(loss_db(recording, read_audio("out.wav").channels[0], 16000, 0, 6) > 30);
}

BOOST_AUTO_TEST_CASE(a_wrong_reference_is_reported_and_changes_nothing) {
  // With --only echo, the recording's own echo stays too.
  const Signal voice = speech(8000, 8);
  const Signal recording = mixed(voice, delayed(voice, 2000), 0.5);
  write_audio("host.wav", {{recording}, 8000});
  write_audio("other.wav", {{speech(8000, 8, 12)}, 8000});
  BOOST_TEST(contains(succeed("echoform clean host.wav out.wav --only echo --reference other.wav"), "not found"));
  BOOST_TEST((read_audio("out.wav").channels[0] == recording));
}

BOOST_AUTO_TEST_CASE(mistakes_are_refused_before_anything_is_written) {
  const Signal voice = speech(8000, 1);
  write_audio("host.wav", {{voice}, 8000});
  write_audio("surround.wav", {Signals(6, voice), 8000});
  const std::string clean = "echoform clean host.wav out.wav --reference ";
  BOOST_TEST(fails_with(clean + "absent.wav", 1, "absent.wav"));
  BOOST_TEST(fails_with(clean + "surround.wav", 1, "6 channels"));
  BOOST_TEST(fails_with(clean + "host.wav", 2, "itself"));
  BOOST_TEST(fails_with(clean + "surround.wav --only reverb", 2, "--only reverb"));
  BOOST_TEST(!exists("out.wav"));
  const std::string before = read_text("surround.wav");
  BOOST_TEST(shell("echoform clean host.wav surround.wav --reference surround.wav").status != 0);
  BOOST_TEST((read_text("surround.wav") == before));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
