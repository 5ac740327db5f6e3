#include <boost/test/unit_test.hpp>
#include <csignal>

#include "tests/support/process.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(live, WithJackServer)

bool connected(const std::string& port, const std::string& other) {
  return contains(shell("jack_lsp -c " + port).out, other);
}

BOOST_AUTO_TEST_CASE(an_echo_and_its_inverse_give_the_speech_back) {
  const Signal voice = speech(48000, 2.5);
  write_audio("in.wav", {{voice}});
  succeed(
      "echoform live --play in.wav --record out.wav comb delay=687.5 feedforward=0.9195 feedback=0 deecho mode=manual "
      "delay=687.5 strength=0.9195");
  const Audio recording = read_audio("out.wav");
  BOOST_TEST(sdr(voice, recording.channels[0]) > 90);
  BOOST_TEST((recording.format & SF_FORMAT_SUBMASK) == SF_FORMAT_FLOAT);
}

BOOST_AUTO_TEST_CASE(a_played_file_is_resampled_and_ends_with_its_tail) {
  write_audio("in.wav", {{speech(16000, 0.5), Signal(8000)}, 16000});
  succeed("echoform live --play in.wav --record out.wav comb delay=500 feedforward=1 feedback=0");
  const Audio recording = read_audio("out.wav");
  BOOST_TEST(sdr(speech(48000, 0.5), part(recording.channels.at(0), 24000)) > 80);
  BOOST_TEST(peak(recording.channels.at(1)) == 0);
}

BOOST_AUTO_TEST_CASE(it_connects_itself_and_stops_on_a_signal) {
  for (const int signal : {SIGINT, SIGTERM}) {
    const std::string file = std::to_string(signal) + ".wav";
    Process host("exec echoform live --record " + file + " comb");
    BOOST_REQUIRE(eventually([] { return connected("echoform:out_2", "system:playback_2"); }));
    BOOST_TEST(connected("echoform:in_1", "system:capture_1"));
    BOOST_TEST(connected("echoform:out_1", "system:playback_1"));
    BOOST_TEST(eventually([&] { return read_text(file).size() > 20000; }));
    host.signal(signal);
    BOOST_TEST(host.wait().status == 0);
    BOOST_TEST(read_audio(file).channels[0].size() > 4800U);
  }
}

BOOST_AUTO_TEST_CASE(it_connects_only_as_told) {
  const Process host("exec echoform live --name voice --no-connect --in system:capture_2 comb");
  BOOST_REQUIRE(eventually([] { return connected("voice:in_1", "system:capture_2"); }));
  BOOST_TEST(!connected("voice:out_1", "system:"));
  write_text("kept.wav", "yesterday's take");
  BOOST_TEST(fails_with("echoform live --in system:mic --record kept.wav comb", 1, "system:capture_1"));
  BOOST_TEST(read_text("kept.wav") == "yesterday's take");
}

BOOST_AUTO_TEST_CASE(with_no_server_it_says_how_to_start_one) {
  BOOST_TEST(fails_with("JACK_DEFAULT_SERVER=echoform-test-absent echoform live comb", 1, "pw-jack"));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
