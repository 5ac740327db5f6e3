#include <boost/test/unit_test.hpp>

#include "tests/support/process.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(foreign_plugins, InScratchFolder, *boost::unit_test::label("other_programs"))

BOOST_AUTO_TEST_CASE(a_plugin_runs_by_uri_on_any_number_of_channels) {
  for (const size_t channels : {1, 2, 3}) {
    Signals input{noise(999, 1), noise(999, 2), noise(999, 3)};
    input.resize(channels);
    write_audio("in.wav", {input});
    succeed("echoform render in.wav out.wav http://plugin.org.uk/swh-plugins/amp gain=-20");
    BOOST_TEST(sdr(scaled(input.back(), 0.1), read_audio("out.wav").channels.back()) > 100);
  }
}

BOOST_AUTO_TEST_CASE(its_latency_is_taken_out) {
  write_audio("in.wav", {{noise(9000)}});
  succeed("echoform render in.wav out.wav http://gareus.org/oss/lv2/nodelay delay=5000");
  BOOST_TEST(sdr(noise(9000), read_audio("out.wav").channels[0]) > 100);
}

BOOST_AUTO_TEST_CASE(its_presets_and_its_worker_work) {
  write_audio("in.wav", {{speech(48000, 1)}});
  succeed("echoform render in.wav a.wav --no-tail http://drobilla.net/plugins/mda/Detune preset='Out Of Tune'");
  succeed("echoform render in.wav b.wav --no-tail http://drobilla.net/plugins/mda/Detune");
  BOOST_TEST(sdr(read_audio("a.wav").channels[0], read_audio("b.wav").channels[0]) < 20);

  // This preset is state, not port values: a unit impulse that the plugin loads on its worker.
  succeed("echoform render in.wav c.wav 'http://gareus.org/oss/lv2/zeroconvolv#Mono' preset='No-OP Mono'");
  BOOST_TEST(sdr(speech(48000, 1), read_audio("c.wav").channels[0]) > 80);

  // This one takes its file through an atom port, halves it, and prints as it works. Debian 13 no longer has it.
  if (!exists("/usr/lib/lv2/convo.lv2")) return;
  write_audio("late.wav", {{delayed(impulse(2000), 1000)}});
  succeed("echoform render in.wav - 'http://gareus.org/oss/lv2/convoLV2#Mono' impulse=late.wav > d.wav");
  BOOST_TEST(sdr(part(scaled(delayed(speech(48000, 1), 1000), 0.5), 0, 40000), read_audio("d.wav").channels[0]) > 60);
}

BOOST_AUTO_TEST_CASE(one_that_cannot_run_says_why) {
  write_audio("in.wav", {{noise(10)}});
  BOOST_TEST(fails_with("echoform render in.wav out.wav http://drobilla.net/plugins/mda/Piano", 1, "no audio input"));
  BOOST_TEST(fails_with("echoform render in.wav out.wav http://drobilla.net/plugins/mda/Dealy", 2, "mda/Delay"));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
