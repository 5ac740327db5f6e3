#include <boost/test/unit_test.hpp>
#include <cmath>
#include <csignal>

#include "tests/jack-host/live_rig.hpp"
#include "tests/pipewire/private_pipewire.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(on_pipewire, WithPipeWire, *boost::unit_test::label("other_programs"))

constexpr const char* our_drop_in = "config/pipewire/pipewire.conf.d/echoform-cancel.conf";

/// The energy of about a second of a source, a sample.
double power_of(const std::string& source, const std::string& there) {
  succeed("rm -f heard.wav");
  Process recorder(there + "exec pw-record --channels 1 --format f32 --target " + source + " heard.wav");
  BOOST_REQUIRE(eventually([] { return exists("heard.wav") && read_text("heard.wav").size() > 4 * 57600; }));
  recorder.signal(SIGINT);
  recorder.wait();
  return energy(part(read_audio("heard.wav").channels[0], 9600, 57600)) / 48000;
}

BOOST_AUTO_TEST_CASE(far_sound_stays_out_of_the_microphone_and_the_near_voice_comes_through) {
  write_audio("far.wav", {{noise(size_t{90} * 48000)}});
  write_audio("near.wav", {{speech(48000, 20)}});
  write_audio("room.wav", {{delayed(decaying_noise(0.2, 0.2, 48000, 0.02F), 1500)}});
  // Noise as the far sound must not be what takes it out.
  succeed(there + "echoform microphone on noise=0 amount=0");
  const LiveRun room("--name room --in speakers:monitor_FL --out mic:input_MONO convolver ir=room.wav dry=off wet=-6",
                     there + "export LD_LIBRARY_PATH=$(pw-jack printenv LD_LIBRARY_PATH); ");
  const Process far(there + "exec pw-play far.wav");
  BOOST_REQUIRE(eventually([&] { return contains(shell(there + "pw-link -l").out, "pw-play"); }));
  const Process call(there + "exec pw-record --target echoform-source call.wav");

  const double echo = power_of("mic", there);
  BOOST_REQUIRE(echo > 1e-3);
  BOOST_TEST(eventually([&] { return db(echo / power_of("echoform-source", there)) > 25; }, 40));
  BOOST_TEST(contains(succeed(there + "echoform microphone status"), "on\nmicrophone:   mic\nloudspeakers: speakers"));

  const Process near(there + "exec pw-jack echoform live --name mouth --play near.wav --out mic:input_MONO");
  const double voice = energy(speech(48000, 20)) / (20 * 48000);
  BOOST_TEST(eventually([&] { return db(power_of("echoform-source", there) / voice) > -3; }, 15));
}

BOOST_AUTO_TEST_CASE(the_microphone_lasts_until_it_is_turned_off) {
  const std::string own = read_text("config/pipewire/pipewire.conf.d/test.conf");
  BOOST_TEST(succeed(there + "echoform microphone status") == "off\n");
  succeed(there + "echoform microphone on && echoform microphone on suppression=80%");
  BOOST_TEST(succeed(there + "pw-cli ls Node | grep -c 'name = .echoform-source'") == "1\n");
  BOOST_TEST(contains(read_text(our_drop_in), "\"suppression\":0.8"));
  stop();
  BOOST_TEST(fails_with(there + "echoform microphone on", 1, "PipeWire is not running"));
  start();
  BOOST_TEST(eventually([&] { return has("echoform-source"); }));
  succeed(there + "echoform microphone off");
  BOOST_TEST((!has("echoform-source") && !has("echoform-capture") && !exists(our_drop_in)));
  BOOST_TEST(read_text("config/pipewire/pipewire.conf.d/test.conf") == own);
}

BOOST_AUTO_TEST_CASE(the_real_microphone_is_open_only_while_a_program_listens) {
  const auto is_open = [&] { return contains(shell(there + "pw-link -l").out, "mic:capture_MONO"); };
  write_audio("far.wav", {{noise(size_t{20} * 48000)}});
  succeed(there + "echoform microphone on");
  const Process far(there + "exec pw-play far.wav");
  BOOST_REQUIRE(eventually([&] { return contains(shell(there + "pw-link -l").out, "pw-play"); }));
  BOOST_TEST(!is_open());
  Process call(there + "exec pw-record --target echoform-source call.wav");
  BOOST_TEST(eventually(is_open));
  call.signal(SIGINT);
  BOOST_TEST(eventually([&] { return !is_open(); }));
}

BOOST_AUTO_TEST_CASE(it_keeps_the_microphone_that_was_in_use_or_takes_the_one_that_is_named) {
  const auto make_default = [&](const std::string& name) {
    succeed(there + R"(pw-metadata 0 default.configured.audio.source '{"name":")" + name + R"("}' Spa:String:JSON)");
    BOOST_REQUIRE(eventually([&] { return contains(succeed(there + "pw-metadata 0 default.audio.source"), name); }));
  };
  const auto listens_to = [&](const std::string& name) {
    return eventually(
        [&] { return contains(shell(there + "echoform microphone status").out, "microphone:   " + name); });
  };
  succeed(there + "echoform microphone on");
  BOOST_TEST(listens_to("mic"));
  make_default("usb:mic");
  BOOST_TEST(listens_to("Bob's"));
  make_default("echoform-source");
  succeed(there + "echoform microphone on");
  BOOST_TEST(listens_to("Bob's"));
  succeed(there + "echoform microphone on --source MIC --speakers speakers");
  BOOST_TEST(listens_to("mic"));
  succeed(there + R"(echoform microphone on --source "Bob's \"best\" one")");
  BOOST_TEST(listens_to("Bob's"));
  BOOST_TEST(fails_with(there + "echoform microphone on --speakers speekers", 2, "speakers"));
}

BOOST_AUTO_TEST_CASE(the_server_starts_it_from_any_folder) {
  succeed(R"sh(mkdir "Zoë's \$tools" && cp "$(type -p echoform)" Zo*)sh");
  succeed(there + "./Zo*/echoform microphone on");
  stop();
  start();
  BOOST_TEST(eventually([&] { return has("echoform-source"); }));
  stop();
  succeed("rm -r Zo*");
  start();
  BOOST_TEST(contains(succeed(there + "echoform microphone status"), "does not run"));
}

BOOST_AUTO_TEST_CASE(a_tone_comes_through_whole_as_the_quantum_changes) {
  write_audio("tone.wav", {{sine(size_t{60} * 48000, 1000, 48000, 0.1F)}});
  succeed(there + "echoform microphone on noise=0 amount=0");
  const Process near(there + "exec pw-jack echoform live --name mouth --play tone.wav --out mic:input_MONO");
  const Process call(there + "exec pw-record --target echoform-source call.wav");
  for (const std::string quantum : {"8192", "1024", "4096"}) {
    succeed(there + "pw-metadata -n settings 0 clock.force-quantum " + quantum);
    BOOST_TEST(eventually([&] { return std::abs(db(power_of("echoform-source", there) / 0.005)) < 0.1; }), quantum);
  }
}

BOOST_AUTO_TEST_CASE(the_released_configuration_still_runs_and_is_ours_to_remove) {
  stop();
  succeed("mkdir -p spa/aec && cp '" ECHOFORM_BUILD "/pipewire/libspa-aec-echoform.so' spa/aec");
  succeed(std::string("cp '" ECHOFORM_SOURCE "/tests/pipewire/released/echoform-cancel.conf' ") + our_drop_in);
  start("export SPA_PLUGIN_DIR=~/spa:$(pkgconf --variable=plugindir libspa-0.2); ");
  BOOST_REQUIRE(eventually([&] { return has("echoform-source"); }));
  BOOST_TEST(power_of("echoform-source", there) == 0);
  BOOST_TEST(succeed(there + "echoform microphone status").starts_with("on\n"));
  succeed(there + "echoform microphone off");
  BOOST_TEST((!has("echoform-source") && !exists(our_drop_in) && !exists(std::string(our_drop_in) + ".edited")));
}

BOOST_AUTO_TEST_CASE(the_microphone_survives_a_change_of_rate) {
  succeed(there + "echoform microphone on");
  power_of("echoform-source", there);
  succeed(there + "pw-metadata -n settings 0 clock.force-rate 44100");
  power_of("echoform-source", there);
  BOOST_TEST(has("echoform-source"));
}

BOOST_AUTO_TEST_CASE(what_the_user_wrote_is_kept) {
  write_text(our_drop_in, "# mine");
  BOOST_TEST(fails_with(there + "echoform microphone on", 1, "of your own"));
  succeed(there + "echoform microphone off");
  BOOST_TEST(read_text(our_drop_in) == "# mine");
  succeed(there + "rm " + our_drop_in + "; echoform microphone on; echo '# edited' >>" + our_drop_in);
  succeed(there + "echoform microphone off");
  BOOST_TEST(contains(read_text(std::string(our_drop_in) + ".edited"), "# edited"));
  BOOST_TEST(fails_with(there + "echoform microphone on noise=2", 2, "0 to 1"));
  BOOST_TEST(fails_with(there + "PATH=$(dirname $(type -p echoform)) echoform microphone on", 1, "not installed"));
}

BOOST_AUTO_TEST_CASE(a_live_run_follows_the_rate_and_its_recording_stays_true) {
  const Signal tone = sine(size_t{4} * 48000, 1000, 48000);
  write_audio("in.wav", {{tone}});
  LiveRun run("--no-connect --play in.wav --record out.wav comb delay=500 feedforward=1 feedback=0",
              there + "export LD_LIBRARY_PATH=$(pw-jack printenv LD_LIBRARY_PATH); ");
  BOOST_TEST(grows("out.wav", 9600));
  succeed(there + "pw-metadata -n settings 0 clock.force-rate 32000");
  BOOST_TEST(eventually([&] { return contains(run.ask("status"), "rate=32000"); }));
  BOOST_TEST(run.wait().status == 0);

  // The file is played whole and at its pitch, and the comb, made anew, still repeats after half a second.
  const Audio recording = read_audio("out.wav");
  const Signal& out = recording.channels[0];
  BOOST_TEST(recording.rate == 48000);
  BOOST_TEST(std::abs(static_cast<double>(out.size()) - 4.5 * 48000) < 500);
  const View last_repeat = part(out, 195000, 195000 + 4800);
  BOOST_TEST(magnitude_at(last_repeat, 1000, 48000) == magnitude_at(part(tone, 0, 4800), 1000, 48000),
             boost::test_tools::tolerance(0.01));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
