// What a plugin gets from `render` besides its input.
#include <boost/test/unit_test.hpp>

#include "tests/chain/probe.hpp"
#include "tests/support/process.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(hosting, InScratchFolder)

Signals rendered_with_probe(const std::string& arguments) {
  succeed(with_probe + "echoform render in.wav out.wav --no-tail " + arguments);
  return read_audio("out.wav").channels;
}

BOOST_AUTO_TEST_CASE(side_chains_get_the_reference_in_step_with_their_input) {
  write_audio("in.wav", {{noise(9000, 1)}});
  write_audio("stereo.wav", {{noise(20000, 2), noise(20000, 3)}});
  write_audio("short.wav", {{noise(5000, 4)}});
  BOOST_TEST((rendered_with_probe("--reference stereo.wav urn:test:probe tell=left")[0] == noise(9000, 2)));
  // The latency ahead is taken out of the file, so a reference that was not delayed would come out early.
  BOOST_TEST((rendered_with_probe("--reference stereo.wav dereverb urn:test:probe tell=right")[0] == noise(9000, 3)));
  BOOST_TEST((rendered_with_probe("--reference short.wav urn:test:probe tell=right")[0] ==
              joined(noise(5000, 4), Signal(4000))));
  BOOST_TEST(peak(rendered_with_probe("urn:test:probe")[0]) == 0);
}

BOOST_AUTO_TEST_CASE(a_reference_may_have_any_rate) {
  write_audio("in.wav", {{Signal(24000)}});
  for (const int rate : {8000, 44100, 192000}) {
    write_audio("tone.wav", {{sine(rate, 440, rate)}, rate});
    const Signal heard = rendered_with_probe("--reference tone.wav urn:test:probe")[0];
    BOOST_TEST(sdr(part(sine(24000, 440, 48000), 4800), part(heard, 4800)) > 80, rate);
  }
}

BOOST_AUTO_TEST_CASE(a_reference_that_cannot_serve_is_named) {
  write_audio("in.wav", {{noise(100)}});
  write_audio("wide.wav", {{noise(100), noise(100), noise(100)}});
  BOOST_TEST(fails_with("echoform render in.wav out.wav --reference wide.wav cancel", 1, "3 channels"));
  BOOST_TEST(fails_with("echoform render in.wav wide.wav --reference wide.wav cancel", 2, "wide.wav"));
  BOOST_TEST(fails_with("echoform render - out.wav --reference - cancel", 2, "standard input"));
  BOOST_TEST(fails_with("echoform render in.wav a.wav --reference in.wav comb", 0, "takes the reference"));
  BOOST_TEST(fails_with("echoform render in.wav b.wav cancel", 0, "without --reference"));
}

BOOST_AUTO_TEST_CASE(the_tempo_reaches_ports_and_events_unless_the_user_set_one) {
  write_audio("in.wav", {{Signal(9000)}});
  for (const auto& [arguments, told] : {std::pair{"--tempo 90 urn:test:probe tell=port_tempo", 0.09F},
                                        {"--tempo 90 urn:test:probe tell=event_tempo", 0.09F},
                                        {"--tempo 90 urn:test:probe tell=event_speed", 1.0F},
                                        {"--tempo 90 urn:test:probe tell=port_tempo tempo=120", 0.12F},
                                        {"urn:test:probe tell=port_tempo", 0.12F},
                                        {"urn:test:probe tell=event_tempo", 0.0F}}) {
    BOOST_TEST((rendered_with_probe(arguments)[0] == Signal(9000, told)), arguments);
  }
  BOOST_TEST(fails_with("echoform render in.wav out.wav --tempo 0 echo", 2, "1 to 1000"));
}

BOOST_AUTO_TEST_CASE(an_echo_falls_on_the_beat) {
  write_audio("in.wav", {{impulse(48000)}});
  const Signal out = rendered_with_probe("--tempo 90 echo sync=1/4 feedback=0 dry=off")[0];
  BOOST_TEST(energy(part(out, 31990, 32100)) > 0.95 * energy(out));
}

BOOST_AUTO_TEST_CASE(offline_a_plugin_freewheels_and_is_not_live) {
  write_audio("in.wav", {{Signal(100)}});
  BOOST_TEST(rendered_with_probe("urn:test:probe tell=freewheeling")[0][0] == 1);
  BOOST_TEST(rendered_with_probe("urn:test:probe tell=live")[0][0] == 0);
}

BOOST_AUTO_TEST_CASE(stereo_gives_a_mono_file_the_chain_of_its_doubled_self) {
  write_audio("in.wav", {{noise(9000), noise(9000)}});
  const Signals doubled = rendered_with_probe("echo delay=20 ping_pong=on");
  write_audio("in.wav", {{noise(9000)}});
  BOOST_TEST((rendered_with_probe("--stereo echo delay=20 ping_pong=on") == doubled));
  BOOST_TEST((doubled[0] != doubled[1]));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
