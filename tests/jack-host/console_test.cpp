#include <jack/jack.h>
#include <jack/midiport.h>
#include <sys/stat.h>
#include <atomic>
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "tests/jack-host/live_rig.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(console, WithJackServer, *boost::unit_test::label("jack"))

std::string chain_of(LiveRun& run) {
  const std::string status = run.ask("status");
  return status.substr(status.find("chain=") + 6);
}

BOOST_AUTO_TEST_CASE(each_command_has_a_one_line_answer) {
  LiveRun run("comb reverb");
  for (const auto& [command, answer] : {std::pair{"set comb delay=0,25s feedback=50%", "ok"},
                                        {"get 1 delay", "ok delay=250"},
                                        {"SET 1 Feedback -0.25", "ok"},
                                        {"get comb feedback\r", "ok feedback=-0.25"},
                                        {"preset reverb hall", "ok"},
                                        {"get reverb decay", "ok decay=2.3"},
                                        {"bypass 2", "ok"},
                                        {"get 2 enabled", "ok enabled=0"},
                                        {"bypass 2 off", "ok"},
                                        {"get 2 enabled", "ok enabled=1"},
                                        {"add 1 deecho", "ok 1"},
                                        {"get deecho found_delay", "ok found_delay=0"},
                                        {"add comb", "ok 4"},
                                        {"move deecho 3", "ok"},
                                        {"remove 1", "ok"}}) {
    BOOST_TEST(run.ask(command) == answer);
  }
  BOOST_TEST(chain_of(run) == "reverb,deecho,comb");
  BOOST_TEST(run.ask("list") == "ok 1 reverb decay=2.3 damping=0.45 predelay=30 wet=-9; 2 deecho; 3 comb");
  BOOST_TEST(contains(run.ask("status"), "ok rate=48000 buffer=512 latency=0 "));
  BOOST_TEST(contains(run.ask("help"), "move EFFECT PLACE"));
  run.quit();
}

BOOST_AUTO_TEST_CASE(a_failed_command_changes_nothing) {
  LiveRun run("comb comb convolver");
  write_audio("take.w64", {{noise(100)}, 48000, SF_FORMAT_W64 | SF_FORMAT_FLOAT});
  write_text("bad.chain", "reverb\ncomb delay=9s");
  const std::string before = run.ask("get 1") + run.ask("get 3");
  for (const auto& [command, piece] : {std::pair<std::string, const char*>{"sett 1 delay=1", "did you mean 'set'"},
                                       {"set comb delay=1", "more than once"},
                                       {"set 1 delay=5 feedback=7", "out of range"},
                                       {"set 4 delay=1", "1 to 3"},
                                       {"move 1", "usage: move"},
                                       {"add revreb", "did you mean 'reverb'"},
                                       {"load bad.chain", "line 2"},
                                       {"set 3 ir=none.wav", "No such file"},
                                       {"save no/such/folder", "cannot write"},
                                       {"save take.wav", "not sound"},
                                       {"save take.w64", "no chain file"},
                                       {"map 200 1 gain", "0 to 127"},
                                       {"unmap 7", "not mapped"},
                                       {std::string(50000, 'x'), "at most 4096"}}) {
    const std::string answer = run.ask(command);
    BOOST_TEST((answer.starts_with("error ") && contains(answer, piece) && !contains(answer, "\n")), answer);
  }
  BOOST_TEST(run.ask("get 1") + run.ask("get 3") == before);
  BOOST_TEST(chain_of(run) == "comb,comb,convolver");
  BOOST_TEST((read_audio("take.w64").channels[0] == noise(100)));
  run.quit();
}

BOOST_AUTO_TEST_CASE(changing_the_chain_neither_clicks_nor_drops_out) {
  Signal tone = sine(size_t{100} * 48000, 97, 48000);
  for (size_t i = 0; i < 4800; ++i) tone[i] *= static_cast<float>(i) / 4800;
  write_audio("tone.wav", {{tone}});
  write_audio("room.wav", {{decaying_noise(0.2, 0.2, 48000, 0.01F)}});
  write_text("other.chain", "multitap\nconvolver");
  LiveRun run("--play tone.wav --record out.wav comb");
  for (const char* command :
       {"add echo delay=40", "add 1 comb gain=-6", "move 1 3", "bypass echo", "remove 3", "load other.chain",
        "set convolver ir=room.wav", "bypass", "bypass off", "remove 1", "remove 1"}) {
    BOOST_TEST(grows("out.wav", 7200));
    BOOST_TEST(run.ask(command).starts_with("ok"), command);
  }
  run.quit();
  const Signal out = read_audio("out.wav").channels[0];
  BOOST_TEST(peak(part(convolved(out, Signal{1, -2, 1}), 0, out.size())) < 0.002);
  for (size_t at = 4800; at + 500 < out.size(); at += 500) BOOST_REQUIRE(peak(part(out, at, at + 500)) > 0.03);
}

BOOST_AUTO_TEST_CASE(a_removed_effect_rings_out_and_takes_nothing_new) {
  Signal clicks(size_t{4} * 48000);
  clicks[100] = clicks[144000] = 0.5;
  write_audio("in.wav", {{clicks}});
  LiveRun run("--play in.wav --record out.wav comb delay=400 feedforward=0 feedback=0.5");
  BOOST_TEST(grows("out.wav", 2400));
  BOOST_TEST(run.ask("remove comb") == "ok");
  BOOST_TEST(chain_of(run) == "");
  BOOST_TEST(run.wait().status == 0);
  const Signal out = read_audio("out.wav").channels[0];
  for (const int repeat : {1, 4, 9})
    BOOST_TEST(std::abs(out.at(100 + repeat * 19200) - std::pow(0.5, repeat + 1)) < 1e-6);
  BOOST_TEST(out.at(144000) == 0.5F);
  BOOST_TEST(out.at(144000 + 19200) == 0);
}

BOOST_AUTO_TEST_CASE(the_whole_chain_is_bypassed_in_step_and_the_output_muted) {
  const Signal input = noise(size_t{60} * 48000);
  write_audio("in.wav", {{input}});
  LiveRun run("--play in.wav --record out.wav dereverb amount=0 gain=-20");
  for (const auto& [command, gain] :
       {std::pair{"bypass all", 1.0}, {"mute", 0}, {"mute off", 1}, {"bypass off", 0.1}}) {
    BOOST_TEST(run.ask(command) == "ok");
    const auto is_heard = [&input, level = gain] {
      if (!grows("out.wav", 4800)) return false;
      const Signal out = read_audio("out.wav").channels[0];
      const size_t from = out.size() - std::min<size_t>(out.size(), 1000);
      const View end = part(out, from);
      return !end.empty() && peak(mixed({end.begin(), end.end()}, part(input, from, out.size()), -level)) < 1e-6;
    };
    BOOST_TEST(eventually(is_heard), command);
  }
  run.ask("mute");
  BOOST_TEST(contains(run.ask("status"), " mute=1 bypass=0 "));
  run.quit();
}

BOOST_AUTO_TEST_CASE(a_saved_chain_restores_the_same_sound) {
  succeed("mkdir show");
  write_audio("show/a \"room\".wav", {{decaying_noise(0.2, 0.2, 48000, 0.01F)}});
  write_audio("in.wav", {{speech(48000, 1)}});
  const std::string held = "deecho mode=hold state='1 48000 copy 0 4800.25 0.5'";
  LiveRun run(held + " comb convolver");
  for (const char* command : {"set comb delay=33.3333 feedback=-0.123456", "set 3 ir='show/a \"room\".wav'",
                              "add echo preset=dub", "bypass 4", "map 7 echo wet", "save show/a.chain"})
    BOOST_TEST(run.ask(command).starts_with("ok"));
  run.quit();
  succeed("mv show moved; echoform render in.wav saved.wav --chain moved/a.chain");
  succeed("echoform render in.wav typed.wav " + held +
          " comb delay=33.3333 feedback=-0.123456 convolver ir=\"$(echo moved/*.wav)\" echo preset=dub enabled=0");
  BOOST_TEST((read_audio("saved.wav").channels == read_audio("typed.wav").channels));
}

BOOST_AUTO_TEST_CASE(the_socket_is_private_and_outlives_standard_input) {
  BOOST_REQUIRE(mknod("s.sock", S_IFSOCK | 0666, 0) == 0);  // As a killed run leaves it.
  LiveRun run("--control s.sock comb", "umask 0; ");
  struct stat status {};
  BOOST_TEST((stat("s.sock", &status) == 0 && (status.st_mode & 0777) == 0600));
  BOOST_TEST(fails_with("echoform live --control s.sock", 1, "in use"));
  run.end_input();
  BOOST_TEST(succeed("echoform send s.sock set comb gain -6dB && echoform send s.sock 'get comb gain'") ==
             "ok\nok gain=-6\n");
  succeed(
      "for i in $(seq 8); do echoform send s.sock set 1 delay=$i & done; wait; mkdir sub; cd sub; echoform send "
      "../s.sock save 'my show.chain'");
  BOOST_TEST(contains(read_text("sub/my show.chain"), "gain=-6"));
  BOOST_TEST(fails_with("echoform send s.sock remove 2", 1, "no place in the chain"));
  succeed("echoform send s.sock quit");
  BOOST_TEST(run.wait().status == 0);
  BOOST_TEST(fails_with("echoform send s.sock status", 1, "No such file"));
  write_text("notes", "kept");
  BOOST_TEST((fails_with("echoform live --control notes", 1, "another path") && read_text("notes") == "kept"));
}

BOOST_AUTO_TEST_CASE(a_midi_controller_moves_a_control) {
  LiveRun run("comb flanger");
  // The bindings that are tried have been through a file.
  for (const char* command : {"map 7 comb gain", "map 2:7 comb feedforward", "map 1:7 flanger rate", "save a.chain",
                              "unmap 7", "load a.chain"})
    BOOST_TEST(run.ask(command) == "ok");
  jack_client_t* knob = jack_client_open("knob", JackNoStartServer, nullptr);
  static jack_port_t* port = nullptr;
  static std::atomic<uint8_t> position = 127;
  port = jack_port_register(knob, "out", JACK_DEFAULT_MIDI_TYPE, JackPortIsOutput, 0);
  const auto send = [](jack_nframes_t frames, void*) {
    const std::array<uint8_t, 3> change{0xB0, 7, position};
    jack_midi_clear_buffer(jack_port_get_buffer(port, frames));
    return jack_midi_event_write(jack_port_get_buffer(port, frames), 0, change.data(), change.size());
  };
  jack_set_process_callback(knob, send, nullptr);
  jack_activate(knob);
  jack_connect(knob, "knob:out", "echoform:midi_in");
  BOOST_TEST(eventually([&] { return run.ask("get comb gain") == "ok gain=24"; }));
  BOOST_TEST(run.ask("get comb feedforward") == "ok feedforward=0.2");
  position = 64;
  BOOST_TEST(eventually([&] { return run.ask("get flanger rate") != "ok rate=10"; }));
  BOOST_TEST(std::stod(run.ask("get flanger rate").substr(8)) == 0.02 * std::pow(500, 64.0 / 127),
             boost::test_tools::tolerance(1e-4));
  jack_client_close(knob);
  run.quit();
}

BOOST_AUTO_TEST_CASE(a_terminal_gets_a_status_line) {
  write_audio("loud.wav", {{sine(24000, 440, 48000, 1)}});
  const auto [status, screen, errors] =
      Process("XDG_STATE_HOME=$PWD script -qec 'echoform live --play loud.wav deecho dereverb' /dev/null").wait();
  BOOST_TEST(status == 0, errors);
  for (const char* piece : {"in[######]", "CLIP", "DSP", "xruns", "no echo", "RT60"})
    BOOST_TEST(contains(screen, piece), piece);
}

BOOST_AUTO_TEST_CASE(the_prompt_completes_edits_and_remembers) {
  const auto session = [](std::initializer_list<std::pair<const char*, const char*>> keys_and_answers) {
    Process terminal("TERM=xterm EDITRC=/dev/null XDG_STATE_HOME=$PWD script -qec 'echoform live comb' /dev/null");
    BOOST_REQUIRE(eventually([&] { return contains(terminal.out(), "> "); }));
    for (const auto& [keys, answer] : keys_and_answers) {
      const size_t seen = terminal.out().size();
      terminal.type(keys);
      const std::string wanted = answer;
      BOOST_TEST(eventually([&] {
                   const std::string screen = terminal.out().substr(seen);
                   return contains(screen, wanted) && contains(screen.substr(screen.find(wanted)), "> ");
                 }),
                 wanted);
    }
    terminal.type("quit");
    BOOST_TEST(terminal.wait().status == 0);
  };
  // Tab, the left arrow, Ctrl-A, and the up arrow.
  session({{"se\tc\tdel\t15\033[D2", "ok"}, {"et comb delay\001g", "ok delay=125"}});
  session({{"\033[A\033[A\033[A0", "ok"}, {"get 1 delay", "ok delay=1250"}});
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
