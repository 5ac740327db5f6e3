// What a live run takes from the rest of the JACK graph: cables, references and the transport.
#include <jack/jack.h>
#include <jack/transport.h>

#include <boost/test/unit_test.hpp>
#include <optional>

#include "tests/chain/probe.hpp"
#include "tests/jack-host/live_rig.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(wiring, WithJackServer, *boost::unit_test::label("jack"))

/// Waits until a float recording ends in this value.
bool comes_to(const std::string& file, float value) {
  const std::string bytes(reinterpret_cast<const char*>(&value), sizeof value);
  return eventually([&] { return read_text(file).ends_with(bytes + bytes); });
}

BOOST_AUTO_TEST_CASE(a_pulled_cable_stays_out_whatever_else_comes_and_goes) {
  std::optional<LiveRun> microphone(std::in_place, "--name mic --no-connect");
  LiveRun other("--name other --no-connect");
  LiveRun run("--in mic:out_1 --record out.wav");
  succeed("jack_disconnect mic:out_1 echoform:in_1; jack_disconnect echoform:out_1 system:playback_1");
  other.quit();
  BOOST_TEST(grows("out.wav", 36000));
  microphone->quit();
  microphone.emplace("--name mic --no-connect");
  BOOST_TEST(grows("out.wav", 9600));
  BOOST_TEST(!connected("echoform:in_1", "mic:out_1"));
  BOOST_TEST(!connected("echoform:out_1", "system:playback_1"));
  BOOST_TEST(!contains(run.err(), "gone"));
}

BOOST_AUTO_TEST_CASE(a_reference_is_a_source_or_follows_a_playback_port) {
  const std::string plays_one = " urn:test:probe tell=live";
  const LiveRun run("--reference system:playback_1 --record out.wav urn:test:probe tell=right", with_probe);
  const LiveRun far("--name far --no-connect --out system:playback_1" + plays_one, with_probe);
  BOOST_TEST(comes_to("out.wav", 1));
  BOOST_TEST(!connected("echoform:reference_1", "echoform:out_1"));
  succeed("jack_disconnect far:out_1 system:playback_1");
  BOOST_TEST(comes_to("out.wav", 0));

  const LiveRun direct(
      "--name direct --no-connect --reference system:capture_1 --reference far:out_1 --record b.wav "
      "urn:test:probe tell=right",
      with_probe);
  BOOST_TEST(comes_to("b.wav", 1));
  BOOST_TEST(!connected("direct:reference_1", "far:out_1"));
  BOOST_TEST(fails_with("echoform live --reference speakers cancel", 1, "system:playback_1"));
}

BOOST_AUTO_TEST_CASE(plugins_follow_the_transport) {
  LiveRun run("--record out.wav urn:test:probe tell=event_tempo", with_probe);
  jack_client_t* master = jack_client_open("master", JackNoStartServer, nullptr);
  const auto give_tempo = [](jack_transport_state_t, jack_nframes_t, jack_position_t* position, int, void*) {
    position->valid = JackPositionBBT;
    position->beats_per_minute = 75;
  };
  jack_set_process_callback(
      master, [](jack_nframes_t, void*) { return 0; }, nullptr);
  jack_set_timebase_callback(master, 0, give_tempo, nullptr);
  jack_activate(master);
  jack_transport_start(master);
  BOOST_TEST(comes_to("out.wav", 0.075F));
  BOOST_TEST(run.ask("get 1 tempo") == "ok tempo=75");
  run.ask("set 1 tell=port_tempo tempo=120");
  BOOST_TEST(comes_to("out.wav", 0.12F));
  run.ask("set 1 tempo=host");
  BOOST_TEST(comes_to("out.wav", 0.075F));
  run.ask("set 1 tell=event_speed");
  BOOST_TEST(comes_to("out.wav", 1));
  jack_transport_stop(master);
  BOOST_TEST(comes_to("out.wav", 0));
  jack_client_close(master);
  run.quit();
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
