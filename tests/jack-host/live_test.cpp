#include <boost/test/unit_test.hpp>
#include <csignal>
#include <optional>

#include "tests/jack-host/live_rig.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(live, WithJackServer, *boost::unit_test::label("jack"))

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
    BOOST_TEST(host.wait().status == (signal == SIGINT ? 0 : 1));
    BOOST_TEST(contains(host.err(), "stopped by SIGTERM, and the recording is kept") == (signal == SIGTERM));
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

BOOST_AUTO_TEST_CASE(an_earlier_take_moves_aside) {
  write_text("take.wav", "second");
  write_text("take-1.wav", "first");
  LiveRun("--record take.wav").quit();
  BOOST_TEST(read_text("take-1.wav") + read_text("take-2.wav") == "firstsecond");
  BOOST_TEST(read_audio("take.wav").rate == 48000);
}

BOOST_AUTO_TEST_CASE(latency_is_reported_to_jack_and_taken_out_of_the_recording) {
  LiveRun run("--no-connect dereverb");
  BOOST_TEST(
      eventually([] { return contains(shell("jack_lsp -l echoform:out_1").out, "capture latency = [ 1536 1536 ]"); }));
  run.ask("set dereverb zero_latency=1");
  BOOST_TEST(eventually([] { return contains(shell("jack_lsp -l echoform:out_1").out, "capture latency = [ 0 0 ]"); }));
  write_audio("in.wav", {{noise(9000)}});
  succeed("echoform live --play in.wav --record out.wav dereverb amount=0");
  BOOST_TEST((read_audio("out.wav").channels[0] == noise(9000)));
}

BOOST_AUTO_TEST_CASE(it_plays_through_new_buffer_sizes_and_freewheeling) {
  const Signal input = noise(size_t{40} * 48000);
  write_audio("in.wav", {{input}});
  LiveRun run("--play in.wav --record out.wav comb delay=10 feedforward=0.5 feedback=0");
  for (const char* size : {"8192", "64", "1024"}) {
    succeed(std::string("jack_bufsize ") + size);
    BOOST_TEST(grows("out.wav", 12000));
  }
  succeed("jack_freewheel y");
  BOOST_TEST(run.wait().status == 0);
  BOOST_TEST(sdr(mixed(input, delayed(input, 480), 0.5), read_audio("out.wav").channels[0]) > 120);
}

BOOST_AUTO_TEST_CASE(a_microphone_that_comes_back_is_connected_again) {
  std::optional<LiveRun> microphone(std::in_place, "--name mic --no-connect");
  const LiveRun run("--in mic:out_1 comb");
  microphone->quit();
  BOOST_TEST(eventually([&] { return contains(run.err(), "mic:out_1 is gone"); }));
  microphone.emplace("--name mic --no-connect");
  BOOST_TEST(eventually([] { return connected("echoform:in_1", "mic:out_1"); }));
}

BOOST_AUTO_TEST_CASE(when_the_server_dies_the_recording_is_kept) {
  LiveRun run("--record out.wav comb");
  BOOST_TEST(grows("out.wav", 9600));
  server.signal(SIGKILL);
  const Outcome outcome = run.wait();
  BOOST_TEST((outcome.status == 1 && contains(outcome.err, "the JACK server has stopped")), outcome.err);
  BOOST_TEST(read_audio("out.wav").channels[0].size() >= 9600U);
}

BOOST_AUTO_TEST_CASE(when_the_disk_fills_the_recording_is_kept) {
  const Outcome outcome = shell("ulimit -f 100; echoform live --record out.wav comb");
  BOOST_TEST((outcome.status == 1 && contains(outcome.err, "free space")), outcome.err);
  BOOST_TEST(read_audio("out.wav").channels[0].size() > 25000U);
}

BOOST_AUTO_TEST_CASE(a_killed_recording_lacks_under_a_second) {
  LiveRun run("--record out.wav comb");
  BOOST_TEST(grows("out.wav", 72000));
  run.signal(SIGKILL);
  run.wait();
  BOOST_TEST(read_audio("out.wav").channels[0].size() + 24000 > read_text("out.wav").size() / 4);
}

BOOST_AUTO_TEST_CASE(a_stalled_pipe_does_not_keep_it_from_stopping) {
  write_audio("in.wav", {{noise(size_t{30} * 48000)}});
  succeed("mkfifo from to");
  // Just over the 10 s that are read ahead.
  const Process source("exec >from; head -c 2000000 in.wav; cat >/dev/null");
  LiveRun playing("--play from --record out.wav");
  const Process sink("exec 3<to; cat");
  LiveRun recording("--name other --record - >to");
  BOOST_TEST(eventually([] { return read_text("out.wav").size() > 4800; }));
  succeed("sleep 2");
  playing.quit();
  BOOST_TEST(read_audio("out.wav").channels[0].size() > 48000U);
  recording.signal(SIGINT);
  BOOST_TEST(contains(recording.wait().err, "check the program that reads it"));
}

BOOST_AUTO_TEST_CASE(with_no_server_it_says_how_to_start_one) {
  BOOST_TEST(fails_with("JACK_DEFAULT_SERVER=echoform-test-absent echoform live comb", 1, "pw-jack"));
}

BOOST_AUTO_TEST_CASE(dehowl_holds_a_loop_that_a_second_client_closes, *boost::unit_test::label("other_programs")) {
  const Signal voice = speech(48000, 12);
  write_audio("near.wav", {{scaled(voice, 0.2)}});
  LiveRun stage("--no-connect --record out.wav dehowl");
  const LiveRun room("--name room --in echoform:out_1 --out echoform:in_1 echo delay=10 dry=off wet=3 feedback=0");
  BOOST_TEST(Process("exec echoform live --name mouth --play near.wav --out echoform:in_1").wait().status == 0);
  stage.quit();
  // Untreated, it would gain 3 dB on each round of some 40 ms.
  const Signal out = read_audio("out.wav").channels[0];
  const double level_db = db(energy(part(out, out.size() - 192000)) / energy(part(scaled(voice, 0.2), 384000)));
  BOOST_TEST(std::abs(level_db) < 10);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
